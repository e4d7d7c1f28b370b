// The codes of errors, which programs rely on, and the names that messages give to options.

/** docs/library.md lists them. */
export const CODES = {
  unknownOption: 'ERR_IPSIFT_UNKNOWN_OPTION',
  badOption: 'ERR_IPSIFT_BAD_OPTION',
  badArgument: 'ERR_IPSIFT_BAD_ARGUMENT',
  badAddress: 'ERR_IPSIFT_BAD_ADDRESS',
  badList: 'ERR_IPSIFT_BAD_LIST',
  badDatabase: 'ERR_IPSIFT_BAD_DATABASE',
  badMap: 'ERR_IPSIFT_BAD_MAP',
  badInput: 'ERR_IPSIFT_BAD_INPUT',
  notText: 'ERR_IPSIFT_NOT_TEXT',
  lineTooLong: 'ERR_IPSIFT_LINE_TOO_LONG',
  tooManyDistinct: 'ERR_IPSIFT_TOO_MANY_DISTINCT',
  unsupported: 'ERR_IPSIFT_UNSUPPORTED',
} as const;

export type ErrorCode = (typeof CODES)[keyof typeof CODES];

export const withCode = <Failure extends Error>(code: ErrorCode, error: Failure): Failure & { code: ErrorCode } =>
  Object.assign(error, { code });

export const badOption = (message: string, Class: new (message: string) => Error = RangeError): Error =>
  withCode(CODES.badOption, new Class(message));

export const badArgument = (message: string): TypeError => withCode(CODES.badArgument, new TypeError(message));

let namesFlags = false;

/** The command calls this on each of its threads. */
export function nameOptionsAsFlags(): void {
  namesFlags = true;
}

/** For a message: `maxLine` in the library, and `--max-line` in the command. */
export const optionName = (name: string, flag = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`): string =>
  namesFlags ? flag : name;
