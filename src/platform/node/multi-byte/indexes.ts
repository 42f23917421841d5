// The Encoding Standard's multi-byte indexes, read out of ICU at first use and put right.
import { TextDecoder } from 'node:util';
import { BIG5_ADDITIONS } from './big5-additions.js';

/** Code points by their two bytes, with 0 where there is none. */
export type Index = Uint32Array;

function lazily(build: () => Index): () => Index {
  let index: Index | undefined;
  return () => (index ??= build());
}

/** The pairs that ICU takes for one character, after the bytes of `prefix`. */
function pairsOf(encoding: string, firstLead: number, lastLead: number, prefix: number[] = []): Index {
  const index = new Uint32Array(0x10000);
  const native = new TextDecoder(encoding);
  for (let lead = firstLead; lead <= lastLead; lead++) {
    // One call for each row is many times faster than one for each pair.
    const row: number[] = [];
    for (let trail = 0x40; trail < 0xff; trail++) row.push(...prefix, lead, trail, 0x0a);
    for (const [at, text] of native.decode(Uint8Array.from(row)).split('\n').entries()) {
      if (text.length === 1 && text !== '\ufffd') index[(lead << 8) + 0x40 + at] = text.charCodeAt(0);
    }
  }
  return index;
}

const withoutPrivateUse = (index: Index): Index =>
  index.map((point) => (point >= 0xe000 && point <= 0xf8ff ? 0 : point));

export const shiftJis = lazily(() => pairsOf('shift_jis', 0x81, 0xfc));
export const jis0208 = lazily(() => pairsOf('euc-jp', 0xa1, 0xfe));
/** The rows after these are IBM's additions. */
export const jis0212 = lazily(() => pairsOf('euc-jp', 0xa1, 0xed, [0x8f]));
export const gb18030 = lazily(() => pairsOf('gb18030', 0x81, 0xfe));

/** Unlike the others, this is by the number of a four-byte sequence. */
export const gb18030Ranges = lazily(() => {
  const bytes = new Uint8Array(39420 * 4);
  for (let at = 0; at < 39420; at++) {
    bytes.set(
      [0x81 + at / 12600, 0x30 + ((at / 1260) % 10), 0x81 + ((at / 10) % 126), 0x30 + (at % 10)],
      at * 4,
    );
  }
  return Uint32Array.from(new TextDecoder('gb18030').decode(bytes), (character) => character.charCodeAt(0));
});

export const big5 = lazily(() => {
  const index = withoutPrivateUse(pairsOf('big5', 0x81, 0xfe));
  for (const [start, run] of Object.entries(BIG5_ADDITIONS)) {
    index.set(
      Array.from(run, (character) => character.codePointAt(0)!),
      Number(start),
    );
  }
  return index;
});

/** WHATWG's EUC-KR is Windows code page 949: ICU's table, plus the other Hangul syllables in order. */
export const eucKr = lazily(() => {
  const table = withoutPrivateUse(pairsOf('euc-kr', 0xa1, 0xfe));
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
});
