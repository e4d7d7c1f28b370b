// All of a user's text reaches the page through these, as text nodes; nothing is parsed as HTML.

export const byId = <Type extends HTMLElement = HTMLElement>(id: string): Type => document.getElementById(id) as Type;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function button(onClick: () => void, ...children: (Node | string)[]): HTMLButtonElement {
  const made = element('button', { type: 'button' }, ...children);
  made.addEventListener('click', onClick);
  return made;
}

export const onClick = (id: string, listener: () => void): void => byId(id).addEventListener('click', listener);

export const isTextField = (target: EventTarget | null): boolean =>
  target instanceof Element && target.matches('textarea, [type=text], [type=number]');
