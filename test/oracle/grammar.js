import { readFileSync } from 'node:fs';
import apg from 'apg-js';

const source = new apg.apgApi(readFileSync(new URL('address.abnf', import.meta.url), 'utf8').replace(/\r?\n/g, '\r\n'));
source.generate();
if (source.errors.length > 0) throw new Error(source.errorsToAscii());
const grammar = source.toObject();
const parser = new apg.apgLib.parser();

/** Whether the whole text matches a rule of address.abnf. */
export const matchesRule = (rule, text) => parser.parse(grammar, rule, text).success;
