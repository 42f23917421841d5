// Node's TextDecoder follows ICU, which parts from the WHATWG Encoding Standard in places. Those
// encodings are decoded from tables here: ICU's mappings, with the differences put right.
import { TextDecoder } from 'node:util';
import type { Decoder } from '../../interface.js';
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

const tables = new Map<string, Uint16Array>();

export function createDecoder(label: string, fatal: boolean): Decoder {
  const name = label.trim().toLowerCase();
  if (name === 'utf-8') return new Utf8Decoder(fatal);
  const encoding = Object.hasOwn(CORRECTIONS, name) ? name : new TextDecoder(name).encoding;
  if (encoding === 'euc-kr' || encoding in CORRECTIONS) return tableDecoder(encoding, fatal);
  const native = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding, { fatal });
  // ICU has no Hong Kong characters and gives private-use ones in their place.
  if (encoding === 'big5') return corrected(native, /[\ue000-\uf8ff]/g, () => undecodable(fatal));
  if (encoding !== 'shift_jis') return native;
  // eslint-disable-next-line no-control-regex -- ICU swaps these three control characters
  return corrected(native, /[\x1a\x1c\x7f]/g, (swapped) => '\x7f\x1a\x1c'['\x1a\x1c\x7f'.indexOf(swapped)]!);
}

function undecodable(fatal: boolean): string {
  if (fatal) throw new TypeError('The bytes are not valid in this encoding');
  return '\ufffd';
}

function corrected(native: Decoder, wrong: RegExp, right: (character: string) => string): Decoder {
  return {
    encoding: native.encoding,
    decode: (bytes, options) => native.decode(bytes, options).replace(wrong, right),
  };
}

function tableDecoder(encoding: string, fatal: boolean): Decoder {
  const twoBytes = encoding === 'euc-kr';
  const table = tables.get(encoding) ?? (twoBytes ? koreanTable() : singleByteTable(encoding));
  tables.set(encoding, table);
  let lead = 0;

  return {
    encoding,
    decode(bytes = new Uint8Array(), options) {
      const text = Buffer.allocUnsafe(bytes.length * 2 + 4);
      let length = 0;
      const put = (unit: number): void => {
        if (unit === REPLACEMENT) undecodable(fatal);
        length = text.writeUInt16LE(unit, length);
      };
      for (const byte of bytes) {
        if (lead) {
          const unit = table[(lead << 8) | byte]!;
          lead = 0;
          put(unit);
          if (unit === REPLACEMENT && byte < 0x80) put(byte);
        } else if (twoBytes && byte > 0x80 && byte < 0xff) lead = byte;
        else put(table[byte]!);
      }
      if (lead && !options?.stream) {
        lead = 0;
        put(REPLACEMENT);
      }
      return text.toString('utf16le', 0, length);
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

/** WHATWG's EUC-KR is Windows code page 949: ICU's table, plus the other Hangul syllables in order. */
function koreanTable(): Uint16Array {
  const table = new Uint16Array(0x10000).fill(REPLACEMENT);
  for (let byte = 0; byte < 0x80; byte++) table[byte] = byte;
  const native = new TextDecoder('euc-kr');
  for (let lead = 0xa1; lead < 0xff; lead++) {
    for (let trail = 0xa1; trail < 0xff; trail++) {
      const unit = native.decode(Uint8Array.of(lead, trail)).charCodeAt(0);
      if (unit < 0xe000 || unit > 0xf8ff) table[(lead << 8) | trail] = unit;
    }
  }
  table.set([0x20ac, 0xae], 0xa2e6);

  const known = new Set(table);
  let syllable = 0xac00;
  for (let lead = 0x81; lead <= 0xc6; lead++) {
    for (let trail = 0x41; trail <= (lead < 0xa1 ? 0xfe : 0xa0); trail++) {
      if (trail <= 0x80 && !/[a-z]/i.test(String.fromCharCode(trail))) continue;
      while (known.has(syllable)) syllable++;
      if (syllable <= 0xd7a3) table[(lead << 8) | trail] = syllable++;
    }
  }
  return table;
}
