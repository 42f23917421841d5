// The Encoding Standard's decoders for the encodings whose characters start with a lead byte.
import * as indexes from './indexes.js';
import { END, INVALID, type Machine, type Put } from './machine.js';

const isLead = (byte: number): boolean => byte >= 0x81 && byte <= 0xfe;
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
const katakana = (byte: number): number => (byte >= 0xa1 && byte <= 0xdf ? 0xff61 - 0xa1 + byte : INVALID);
const ascii = (byte: number): number => (byte < 0x80 ? byte : INVALID);

function putPair(put: Put, index: indexes.Index, lead: number, trail: number): void {
  const point = trail === END ? 0 : index[(lead << 8) | trail]!;
  put(point || INVALID);
  // A stray lead byte must not swallow a quote or a line end.
  if (!point && trail !== END && trail < 0x80) put(trail);
}

export const shiftJis: Machine = (put) => {
  const index = indexes.shiftJis();
  let lead = 0;
  function step(byte: number): void {
    if (lead) {
      putPair(put, index, lead, byte);
      lead = 0;
    } else if ((byte >= 0x81 && byte <= 0x9f) || (byte >= 0xe0 && byte <= 0xfc)) lead = byte;
    else if (byte !== END) put(byte <= 0x80 ? byte : katakana(byte));
  }
  return { step, isAtRest: () => !lead, index };
};

export const eucKr: Machine = (put) => {
  const index = indexes.eucKr();
  let lead = 0;
  function step(byte: number): void {
    if (lead) {
      putPair(put, index, lead, byte);
      lead = 0;
    } else if (isLead(byte)) lead = byte;
    else if (byte !== END) put(ascii(byte));
  }
  return { step, isAtRest: () => !lead, index };
};

/** The trail bytes after 0x88 that stand for a letter and an accent. */
const ACCENTED: Record<number, number[] | undefined> = {
  0x62: [0xca, 0x304],
  0x64: [0xca, 0x30c],
  0xa3: [0xea, 0x304],
  0xa5: [0xea, 0x30c],
};

export const big5: Machine = (put) => {
  const index = indexes.big5();
  let lead = 0;
  function step(byte: number): void {
    if (lead) {
      const accented = lead === 0x88 && ACCENTED[byte];
      if (accented) accented.forEach(put);
      else putPair(put, index, lead, byte);
      lead = 0;
    } else if (isLead(byte)) lead = byte;
    else if (byte !== END) put(ascii(byte));
  }
  return { step, isAtRest: () => !lead, index };
};

export const eucJp: Machine = (put) => {
  const usual = indexes.jis0208();
  let [lead, index] = [0, usual];
  function step(byte: number): void {
    const isRow = byte >= 0xa1 && byte <= 0xfe;
    if (lead === 0x8f && isRow) [lead, index] = [byte, indexes.jis0212()];
    else if (lead) {
      if (lead === 0x8e && isRow) put(katakana(byte));
      else putPair(put, index, lead, byte);
      lead = 0;
      index = usual;
    } else if (isRow || byte === 0x8e || byte === 0x8f) lead = byte;
    else if (byte !== END) put(ascii(byte));
  }
  return { step, isAtRest: () => !lead, index: usual };
};

function fourBytes(first: number, second: number, third: number, fourth: number): number {
  const number = (first - 0x81) * 12600 + (second - 0x30) * 1260 + (third - 0x81) * 10 + fourth - 0x30;
  if (number >= 189000 && number <= 1237575) return 0x10000 + number - 189000;
  return indexes.gb18030Ranges()[number] ?? INVALID;
}

export const gb18030: Machine = (put) => {
  const index = indexes.gb18030();
  let [first, second, third] = [0, 0, 0];

  function endLongSequence(byte: number): void {
    const held = [first, second, third] as const;
    first = second = third = 0;
    if (held[2] && isDigit(byte)) return put(fourBytes(...held, byte));
    put(INVALID);
    if (byte === END) return;
    // Only the first byte is lost.
    step(held[1]);
    if (held[2]) step(held[2]);
    step(byte);
  }

  function step(byte: number): void {
    if (second) {
      if (!third && isLead(byte)) third = byte;
      else endLongSequence(byte);
    } else if (first && isDigit(byte)) second = byte;
    else if (first) {
      putPair(put, index, first, byte);
      first = 0;
    } else if (isLead(byte)) first = byte;
    else if (byte !== END) put(byte === 0x80 ? 0x20ac : ascii(byte));
  }
  return { step, isAtRest: () => !first, index };
};
