// The endings that tell a file's name from a domain.

import { latin1Text } from '#platform';
import { SLASH } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';

/** None is a top-level domain, or a usual private one. */
export const FILE_EXTENSIONS = [
  'log logs txt out err trace dump journal evtx etl pcap pcapng har bak old orig tmp swp lock sock',
  'json jsonl ndjson csv tsv xml yaml yml toml ini cfg conf config cnf plist sql sqlite dat bin pem crt csr',
  'gz tgz bz2 xz zst lz4 tar rar 7z jar war deb rpm apk iso img msi exe dll ko',
  'html htm css js mjs cjs jsx ts tsx php asp aspx jsp cgi rb go c h cpp hpp cs class pyc bat ps1',
  'pdf doc docx xls xlsx ppt pptx png jpg jpeg gif svg ico webp woff woff2 ttf mp3 mp4',
].flatMap((group) => group.split(' '));

/** Rotation adds numbers and dates, as in `app.2024-03-01.log` and `auth.log.2.gz`. */
const ENDING = new RegExp(`(?:\\.\\d[\\d-]*)*(?:\\.(?:${FILE_EXTENSIONS.join('|')})(?:[-.]\\d+)*)+$`, 'i');

/** Where the name ends without its file extensions. */
export function stemEnd(start: number, end: number): number {
  const at = latin1Text(text, start, end).search(ENDING);
  return at < 0 ? end : start + at;
}

/** These are top-level domains too, so they need a cue. */
const SHARED_ENDING = /^[^.]+\.(?:py|sh|md|rs|so|zip|pid|java)$/i;

/** Whether the domain is likelier a file: it ends a path, or is the source in a line of Java's stack trace. */
export function isLikelyFile(start: number, end: number): boolean {
  const endsPath = text[start - 1] === SLASH && text[start - 2] !== SLASH && text[end] !== SLASH;
  if (endsPath) return SHARED_ENDING.test(latin1Text(text, start, end));
  return /^\([^.]+\.java:\d$/.test(latin1Text(text, start - 1, end + 2));
}
