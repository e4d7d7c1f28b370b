export const little = (text) => Buffer.from(text, 'utf16le');
export const big = (text) => little(text).swap16();
/** What shippers make of a line's bytes. */
const MANGLINGS = [
  (bytes) => bytes.toString('latin1'),
  (bytes) => bytes.toString('utf8'),
  (bytes) => `\0${bytes.toString('latin1')}`,
  (bytes) => bytes.toString('latin1').replace(/^\0|\0$/g, ''),
  (bytes) => `host1${bytes.toString('latin1')}ab`,
  (bytes) => `\u0001${bytes.toString('latin1')}\n`,
  (bytes) => JSON.stringify({ log: bytes.toString('latin1') }),
];
const FRAMES = ['@', '\ufeff@', 'login from @ failed\r', '"é" @\n@', '丱@丱', 'C:\\@'];
export const wideTexts = (address) =>
  FRAMES.flatMap((frame) =>
    [little, big].flatMap((encode) => MANGLINGS.map((mangle) => mangle(encode(frame.replaceAll('@', address))))),
  );
