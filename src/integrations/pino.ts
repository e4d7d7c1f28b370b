import { checkOptionsOf } from '../core/address/option-names.js';
import { badArgument, CODES, withCode } from '../core/errors.js';
import { type RedactOptions, redaction } from '../operations/rewrite/redaction.js';
import type { Rewriting } from '../operations/rewrite/rewriter.js';
import { NO_FIELD, rewriteText } from '../operations/values/texts.js';
import { rewriteMessage } from '../operations/values/wide-text.js';
import { redactLoggedBytes } from './logged-bytes.js';

export interface PinoDestination {
  write(line: string): unknown;
}

export interface PinoHooks {
  streamWrite(line: string): string;
  logMethod(args: unknown[], method: (...args: never[]) => void): void;
}

type Fields = Record<string | symbol, unknown>;

const WANTS_METADATA = Symbol.for('pino.metadata');
/** The releases that ignore the hook `streamWrite`. */
const BEFORE_9_6 = /^(?:[0-8]|9\.[0-5])\./;

function lineRedaction(caller: 'pinoHooks' | 'pinoDestination', options: RedactOptions): Rewriting {
  checkOptionsOf(caller, options);
  // The text lands inside JSON strings.
  const text = typeof options.text === 'string' ? JSON.stringify(options.text).slice(1, -1) : options.text;
  return redaction({ ...options, text });
}

const redactLine = (rewriting: Rewriting, line: string): string =>
  rewriteMessage(rewriting, redactLoggedBytes(rewriting, line));

function wrap<Destination extends PinoDestination>(destination: Destination, rewriting: Rewriting): Destination {
  const fields = destination as Fields;
  const write = (line: string): unknown => {
    const clean = redactLine(rewriting, line);
    if (fields[WANTS_METADATA]) {
      if (typeof fields.lastMsg === 'string') fields.lastMsg = rewriteText(rewriting, fields.lastMsg, NO_FIELD);
      else fields.lastMsg = undefined;
      fields.lastObj = JSON.parse(clean);
    }
    return destination.write(clean);
  };
  // pino also flushes, ends and listens to its destination.
  return new Proxy(destination, {
    get(_, name) {
      const value = name === 'write' ? write : fields[name];
      return typeof value === 'function' ? value.bind(destination) : value;
    },
  });
}

/** For `pino(options, pinoDestination(pino.destination()))`: redacts all that reaches the destination. */
export function pinoDestination<Destination extends PinoDestination>(
  destination: Destination,
  options: RedactOptions = {},
): Destination {
  if (typeof destination?.write !== 'function') throw badArgument('expected a destination with a write method');
  return wrap(destination, lineRedaction('pinoDestination', options));
}

/** Child loggers inherit their destination, which pino keeps under `pino.symbols.streamSym`. */
function wrapOwnDestination(logger: Fields, rewriting: Rewriting, wrapped: WeakSet<object>): void {
  for (let owner = logger; owner !== null; owner = Object.getPrototypeOf(owner)) {
    const key = Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === 'pino.stream');
    if (key === undefined) continue;
    const destination = owner[key] as PinoDestination;
    if (!wrapped.has(destination)) owner[key] = wrap(destination, rewriting);
    wrapped.add(owner[key] as object);
    return;
  }
  throw withCode(
    CODES.unsupported,
    new Error(`pinoHooks cannot redact with pino ${logger.version}; use pinoDestination`),
  );
}

/** For `pino({ hooks: pinoHooks() })`: redacts all that the logger writes. */
export function pinoHooks(options: RedactOptions = {}): PinoHooks {
  const rewriting = lineRedaction('pinoHooks', options);
  const wrapped = new WeakSet<object>();
  return {
    streamWrite: (line) => redactLine(rewriting, line),
    logMethod(args, method) {
      const logger = this as unknown as Fields;
      if (BEFORE_9_6.test(String(logger.version))) wrapOwnDestination(logger, rewriting, wrapped);
      Reflect.apply(method, logger, args);
    },
  };
}
