import { checkOptionNames } from '../core/address/option-names.js';
import { type RedactOptions, redaction } from '../operations/rewrite/redaction.js';
import { jsonLineRedactor, type LineRedactor } from './json-line.js';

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

function lineRedactor(options: RedactOptions): LineRedactor {
  checkOptionNames(options);
  // The text lands inside JSON strings.
  const text = options.text === undefined ? undefined : JSON.stringify(options.text).slice(1, -1);
  return jsonLineRedactor(redaction({ ...options, text }));
}

function wrap<Destination extends PinoDestination>(destination: Destination, redact: LineRedactor): Destination {
  const fields = destination as Fields;
  const write = (line: string): unknown => {
    const clean = redact.line(line);
    if (fields[WANTS_METADATA]) {
      if (typeof fields.lastMsg === 'string') fields.lastMsg = redact.text(fields.lastMsg);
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
  if (typeof destination?.write !== 'function') throw new TypeError('expected a destination with a write method');
  return wrap(destination, lineRedactor(options));
}

/** Child loggers inherit their destination, which pino keeps under `pino.symbols.streamSym`. */
function wrapOwnDestination(logger: Fields, redact: LineRedactor, wrapped: WeakSet<object>): void {
  for (let owner = logger; owner !== null; owner = Object.getPrototypeOf(owner)) {
    const key = Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === 'pino.stream');
    if (key === undefined) continue;
    const destination = owner[key] as PinoDestination;
    if (!wrapped.has(destination)) owner[key] = wrap(destination, redact);
    wrapped.add(owner[key] as object);
    return;
  }
  throw new Error(`pinoHooks cannot redact with pino ${logger.version}; use pinoDestination`);
}

/** For `pino({ hooks: pinoHooks() })`: redacts all that the logger writes. */
export function pinoHooks(options: RedactOptions = {}): PinoHooks {
  const redact = lineRedactor(options);
  const wrapped = new WeakSet<object>();
  return {
    streamWrite: redact.line,
    logMethod(args, method) {
      const logger = this as unknown as Fields;
      if (BEFORE_9_6.test(String(logger.version))) wrapOwnDestination(logger, redact, wrapped);
      Reflect.apply(method, logger, args);
    },
  };
}
