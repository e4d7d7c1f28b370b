// Tells an office document from a zip of files. Its text is cut into runs, so rewriting would miss addresses or damage it.

import { latin1Text } from '#platform';

export class DocumentError extends Error {
  constructor() {
    super('it is an office document');
  }
}

/** For each kind, the members that it must have: Office Open XML, XPS, and OpenDocument. */
const SIGNS: readonly (readonly RegExp[])[] = [
  [/^\[Content_Types\]\.xml$/i, /^(word|xl|ppt|visio)\/.*\.(xml|bin)$|\.fdseq$|^_rels\/\.rels$/i],
  [/^(mimetype|META-INF\/manifest\.xml)$/, /^content\.xml$/],
];

/** A quick test on the bytes of a zip's directory. */
export const mayBeDocument = (directory: Uint8Array): boolean =>
  /content(_types\])?\.xml/i.test(latin1Text(directory, 0, directory.length));

export const isDocument = (names: readonly string[]): boolean =>
  SIGNS.some((signs) => signs.every((sign) => names.some((name) => sign.test(name))));
