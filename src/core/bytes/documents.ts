// Files whose text is out of reach. That of an office document is cut into runs, so rewriting would miss addresses or damage it.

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

/** By how such a file starts. Its bytes are searched all the same. */
const UNREAD: readonly [magic: string, notice: string][] = [
  ['%PDF-', 'it is a PDF, whose compressed text is not read; convert it with pdftotext'],
  ['PAR1\x15', 'it is a Parquet file, whose compressed columns are not read; export it as CSV or JSON'],
  ['LPKSHHRH', 'it is a systemd journal, whose compressed entries are not read; pipe it from journalctl'],
];

/** What a search must say of the file that starts at `at`, if anything. */
export function unreadNotice(bytes: Uint8Array, at: number): string | undefined {
  for (const [magic, notice] of UNREAD)
    if (bytes[at] === magic.charCodeAt(0) && latin1Text(bytes, at, at + magic.length) === magic) return notice;
  return undefined;
}
