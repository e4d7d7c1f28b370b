import { closeSync, fstatSync, openSync } from 'node:fs';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { inlet } from '../bytes/workspace.js';
import { readSome } from '../input/blocking.js';
import { describeError } from '../input/errors.js';
import { planScan } from '../scan/options.js';
import { printLines } from '../scan/print.js';
import { jsonPrinter } from '../scan/print-json.js';
import { WindowScanner } from '../scan/window-scanner.js';
import { type Command, UsageError } from './options.js';
import { FAILED, FOUND, NOT_FOUND, OutputError, warn, writeOutput } from './output.js';
import { MATCH_OPTIONS, PREFIX_OPTIONS, STYLE_OPTION, scanOptionsFrom } from './scan-options.js';

const options = {
  json: { help: 'print one JSON record a match, with offsets' },
  ...MATCH_OPTIONS,
  ...STYLE_OPTION,
  ...PREFIX_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: '[find] [OPTIONS] [PATH…]',
  summary: 'Prints each address in the files, or in standard input, in canonical form.',
  options,
  examples: ['ipsift access.log', 'journalctl -u ssh | ipsift -6', 'ipsift --json --all app.log'],

  async run(values, paths) {
    if (paths.length === 0 && fstatSync(0).isCharacterDevice() && (await import('node:tty')).isatty(0)) {
      throw new UsageError('no input. Usage: ipsift [OPTIONS] [PATH…]');
    }
    const plan = planScan(scanOptionsFrom(values), Boolean(values.json || values['line-number']));
    const out = new ByteBuffer();
    let status = NOT_FOUND;
    for (const path of paths.length > 0 ? paths : ['-']) {
      const name = path === '-' ? '(standard input)' : path;
      const prefix = {
        name: values['with-filename'] ? Buffer.from(`${name}:`) : undefined,
        line: values['line-number'],
        offset: values['byte-offset'],
      };
      const printJson = jsonPrinter(plan.style, path === '-' ? undefined : path);
      const scanner = new WindowScanner(plan, (window) => {
        if (window.rowsEnd === 0) return;
        if (status === NOT_FOUND) status = FOUND;
        if (values.json) printJson(out, window);
        else printLines(out, window, plan.style, prefix.name || prefix.line || prefix.offset ? prefix : undefined);
        writeOutput(out.contents());
        out.length = 0;
      });
      try {
        const fd = path === '-' ? 0 : openSync(path, 'r');
        for (let length = 1; length > 0; scanner.push(inlet.subarray(0, length)))
          length = readSome(fd, inlet, inlet.length, null);
        scanner.end();
        if (fd !== 0) closeSync(fd);
      } catch (error) {
        if (error instanceof OutputError) throw error;
        warn(`${name}: ${describeError(error)}`);
        status = FAILED;
      }
    }
    return status;
  },
};
