// The scripts with which shells complete commands, options and their values. The first entry is the default command.

import type { Entry } from './entries.js';

type Option = Entry['options'][number];

const flagsOf = ({ name, short }: Option): string[] => [`--${name}`, ...(short ? [`-${short}`] : [])];
const takesPath = ({ value }: Option): boolean => /FILE|PATH/.test(value ?? '');
const takesNextWord = ({ value, implied }: Option): boolean => value !== undefined && implied === undefined;
const namesOf = (entries: readonly Entry[]): string => entries.map(({ name }) => name).join(' ');
const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function bashCase({ name, options, command }: Entry): string {
  const values = options
    .filter(takesNextWord)
    .map(
      (option) =>
        `        ${flagsOf(option).join('|')}) words='${option.choices?.join(' ') ?? ''}'${takesPath(option) ? '' : '; compopt +o default 2> /dev/null'} ;;\n`,
    );
  return `    ${name})
      case $previous in
${values.join('')}        *) if [[ $current == -* ]]; then words='${options.flatMap(flagsOf).join(' ')}'; else words+=' ${command.operands?.join(' ') ?? ''}'; fi ;;
      esac ;;
`;
}

const bash = (entries: readonly Entry[]): string => `_ipsift() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command= words= word
  [[ $current == = ]] && current=
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD-2]}
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ ! $command && ' ${namesOf(entries)} ' == *" $word "* ]] && command=$word
  done
  [[ $command ]] || { command=${entries[0].name}; words='${namesOf(entries)}'; }
  case $command in
${entries.map(bashCase).join('')}  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _ipsift ipsift
`;

function zshSpecs(option: Option): string[] {
  const { value, implied, repeatable, choices, help } = option;
  const action = choices ? `(${choices.join(' ')})` : takesPath(option) ? '_files' : ' ';
  const argument = value ? `:${value.replaceAll(':', '\\:')}:${action}` : '';
  return flagsOf(option).map((flag) => {
    const joiner = !value ? '' : implied ? '=-' : flag.startsWith('--') ? '=' : '+';
    return quoted(`${repeatable ? '*' : ''}${flag}${joiner}[${help.replace(/[[\]\\]/g, '\\$&')}]${argument}`);
  });
}

function zshCase({ name, options, command: { operands } }: Entry): string {
  const specs = [...options.flatMap(zshSpecs), operands ? `'1:word:(${operands.join(' ')})'` : `'*:path:_files'`];
  return `    ${name}) _arguments -s -S \\\n      ${specs.join(' \\\n      ')} ;;\n`;
}

const zsh = (entries: readonly Entry[]): string => `#compdef ipsift
_ipsift() {
  local command=${entries[0].name}
  local -a described=(${entries.map(({ name, help }) => quoted(`${name}:${help}`)).join(' ')})
  local -i at=\${words[(i)(${entries.map(({ name }) => name).join('|')})]}
  if (( at < CURRENT )); then
    command=$words[at]
    words[at]=()
    (( CURRENT-- ))
  else
    _describe command described
  fi
  case $command in
${entries.map(zshCase).join('')}  esac
}
if [[ $funcstack[1] == _ipsift ]]; then _ipsift "$@"; else compdef _ipsift ipsift; fi
`;

function fish(entries: readonly Entry[]): string {
  const inQuotes = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const lines = entries.flatMap(({ name, help, options, command: { operands } }, index) => {
    const condition =
      index === 0
        ? `not __fish_seen_subcommand_from ${namesOf(entries.slice(1))}`
        : `__fish_seen_subcommand_from ${name}`;
    const optionLine = (option: Option): string => {
      const value = !takesNextWord(option) ? '' : takesPath(option) ? ' -r' : ' -x';
      const choices = option.choices ? ` -a '${option.choices.join(' ')}'` : '';
      return `-n '${condition}' -l ${option.name}${option.short ? ` -s ${option.short}` : ''}${value}${choices} -d ${inQuotes(option.help)}`;
    };
    return [
      `-n __fish_use_subcommand -a ${name} -d ${inQuotes(help)}`,
      ...(operands ? [`-n '${condition}' -f -a '${operands.join(' ')}'`] : []),
      ...options.map(optionLine),
    ];
  });
  return lines.map((line) => `complete -c ipsift ${line}\n`).join('');
}

export const COMPLETIONS: Readonly<Record<string, (entries: readonly Entry[]) => string>> = { bash, zsh, fish };
