// An event's distinct addresses, in order, with no string or object for any. That is all that most events need.

import { DistinctLimit, ValueTable } from '../../core/address/value-table.js';
import { fixedWords } from '../../core/bytes/arrays.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { IPV4, IPV6, kindOf } from '../../core/scan/rows.js';
import { IPV4_WORD, VALUE_WORDS } from '../../kernel/address/value.js';
import { MAX_ADDRESS_BYTES, RFC5952, writeIPv4, writeIPv6 } from '../../kernel/address/write.js';
import { COMMA, QUOTE } from '../../kernel/ascii.js';

/** Up to this many, a search beats a table. */
const FEW = 16;
const value = fixedWords(VALUE_WORDS);

export class AddressList {
  count = 0;
  /** For each a byte with its kind, and then one word or four. */
  private readonly records = new ByteBuffer();
  private tables: ValueTable[] | undefined;

  clear(): void {
    this.count = 0;
    this.records.length = 0;
    this.tables = undefined;
  }

  add(rows: Int32Array, row: number): void {
    const kind = kindOf(rows, row);
    const first = kind === IPV4 ? IPV4_WORD : 0;
    if (kind > IPV6 || this.isAmongFirst(kind, rows, row, first)) return;
    if (this.count >= FEW) {
      this.tables ??= [1, VALUE_WORDS].map(
        (words) => new ValueTable(words, new DistinctLimit(Number.POSITIVE_INFINITY)),
      );
      if (!this.tables[kind].add(rows, row + first, 1)) return;
    }
    this.count++;
    this.records.appendByte(kind);
    for (let word = first; word < VALUE_WORDS; word++) this.records.appendWord(rows[row + word]);
  }

  /** Appends them as JSON strings with commas between. */
  print(out: ByteBuffer): void {
    const { view, length } = this.records;
    for (let at = 0; at < length; ) {
      out.reserve(MAX_ADDRESS_BYTES + 3);
      if (at > 0) out.bytes[out.length++] = COMMA;
      out.bytes[out.length++] = QUOTE;
      const isIPv4 = view.getUint8(at++) === IPV4;
      for (let word = isIPv4 ? IPV4_WORD : 0; word < VALUE_WORDS; word++, at += 4)
        value[word] = view.getInt32(at, true);
      out.length = isIPv4
        ? writeIPv4(out.view, out.length, value[IPV4_WORD])
        : writeIPv6(out.view, out.length, value, 0, RFC5952);
      out.bytes[out.length++] = QUOTE;
    }
  }

  private isAmongFirst(kind: number, rows: Int32Array, row: number, first: number): boolean {
    const { view } = this.records;
    for (let index = 0, at = 0; index < Math.min(this.count, FEW); index++) {
      const listedKind = view.getUint8(at++);
      let word = first;
      while (
        listedKind === kind &&
        word < VALUE_WORDS &&
        view.getInt32(at + 4 * (word - first), true) === rows[row + word]
      )
        word++;
      if (word === VALUE_WORDS) return true;
      at += listedKind === IPV4 ? 4 : 4 * VALUE_WORDS;
    }
    return false;
  }
}
