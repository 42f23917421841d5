// Node's TextDecoder follows ICU, which parts from the WHATWG Encoding Standard in places. Those
// encodings are decoded from tables here: ICU's mappings, with the differences put right.
import { TextDecoder } from 'node:util';
import * as encodings from 'lazy:encodings';
import type { Decoder } from '../../interface.js';
import { load } from '../load.js';
import { Utf8Decoder } from './utf8-decoder.js';

const REPLACEMENT = 0xfffd;

/** For each single-byte encoding, runs of characters by the byte they start at. */
const CORRECTIONS: Record<string, Record<number, string>> = {
  'windows-1252': { 0x80: '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ' },
  'windows-1253': { 0xaa: '\ufffd' },
  'windows-1255': { 0xca: '\u05ba' },
  'windows-874': { 0xdb: '\ufffd'.repeat(4), 0xfc: '\ufffd'.repeat(4) },
  'koi8-u': { 0xae: 'ў', 0xbe: 'Ў' },
  ibm866: { 0x1a: '\x1a', 0x1c: '\x1c', 0x7f: '\x7f' },
  'iso-8859-16': {
    0xa1: 'ĄąŁ€„Š§š©Ș«Ź\xadźŻ°±ČłŽ”¶·žčș»ŒœŸż',
    0xc3: 'ĂÄĆ',
    0xd0: 'ĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚ',
    0xe3: 'ăäć',
    0xf0: 'đńòóôőöśűùúûüęț',
  },
  'x-user-defined': { 0x80: String.fromCharCode(...Array.from({ length: 128 }, (_, at) => 0xf780 + at)) },
};

const MULTI_BYTE = /^(big5|euc-jp|euc-kr|gb18030|gbk|iso-2022-jp|shift_jis)$/;

const tables = new Map<string, Uint16Array>();

export function createDecoder(label: string, fatal: boolean): Decoder {
  const name = label.trim().toLowerCase();
  if (name === 'utf-8') return new Utf8Decoder(fatal);
  const encoding = Object.hasOwn(CORRECTIONS, name) ? name : new TextDecoder(name).encoding;
  if (encoding in CORRECTIONS) return singleByteDecoder(encoding, fatal);
  // A bundler that does not read CommonJS leaves these decoders behind, and ICU's are the next best.
  if (MULTI_BYTE.test(encoding) && encodings.default) {
    return load('multi-byte', encodings).multiByteDecoder(encoding, fatal);
  }
  return new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding, { fatal });
}

function singleByteDecoder(encoding: string, fatal: boolean): Decoder {
  const table = tables.get(encoding) ?? singleByteTable(encoding);
  tables.set(encoding, table);
  return {
    encoding,
    decode(bytes = new Uint8Array()) {
      const text = Buffer.allocUnsafe(bytes.length * 2);
      for (let at = 0; at < bytes.length; at++) {
        const unit = table[bytes[at]!]!;
        if (fatal && unit === REPLACEMENT) throw new TypeError('The bytes are not valid in this encoding');
        text[2 * at] = unit;
        text[2 * at + 1] = unit >> 8;
      }
      return text.toString('utf16le');
    },
  };
}

function singleByteTable(encoding: string): Uint16Array {
  const table = Uint16Array.from({ length: 256 }, (_, byte) => byte);
  if (!/^(windows-1252|iso-8859-16|x-user-defined)$/.test(encoding)) {
    const native = new TextDecoder(encoding).decode(Uint8Array.from(table));
    table.forEach((_, byte) => (table[byte] = native.charCodeAt(byte)));
  }
  for (const [start, run] of Object.entries(CORRECTIONS[encoding]!)) {
    table.set(
      Array.from(run, (character) => character.charCodeAt(0)),
      Number(start),
    );
  }
  return table;
}
