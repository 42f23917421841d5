import { jis0208 } from './indexes.js';
import { END, INVALID, type Machine } from './machine.js';

type Mode = 'ascii' | 'roman' | 'katakana' | 'kanji';

const ESC = 0x1b;
const MODES: Record<string, Mode | undefined> = {
  '(B': 'ascii',
  '(J': 'roman',
  '(I': 'katakana',
  '$@': 'kanji',
  $B: 'kanji',
};

const isGraphic = (byte: number): boolean => byte >= 0x21 && byte <= 0x7e;

function singleByte(mode: Mode, byte: number): number {
  if (mode === 'katakana') return byte >= 0x21 && byte <= 0x5f ? 0xff61 - 0x21 + byte : INVALID;
  if (mode === 'kanji' || byte > 0x7f || byte === 0x0e || byte === 0x0f) return INVALID;
  if (mode === 'roman' && byte === 0x5c) return 0xa5;
  return mode === 'roman' && byte === 0x7e ? 0x203e : byte;
}

/** The Encoding Standard's ISO-2022-JP decoder. */
export const iso2022Jp: Machine = (put) => {
  const index = jis0208();
  let mode: Mode = 'ascii';
  let lead = 0;
  /** ESC when an escape sequence has begun, and then its second byte. */
  let escape = 0;
  let justSwitched = false;

  function endEscape(byte: number): void {
    const held = escape;
    const next = MODES[String.fromCharCode(held, byte)];
    escape = 0;
    // Two switches with nothing between them could hide markup from a filter.
    if (!next || justSwitched) put(INVALID);
    justSwitched = next !== undefined;
    if (next) mode = next;
    else {
      if (held !== ESC) step(held);
      step(byte);
    }
  }

  function step(byte: number): void {
    if (escape === ESC && (byte === 0x24 || byte === 0x28)) escape = byte;
    else if (escape) endEscape(byte);
    else if (lead) {
      put((isGraphic(byte) && index[(lead << 8) | byte | 0x8080]) || INVALID);
      lead = 0;
      if (byte === ESC) escape = ESC;
    } else if (byte === ESC) escape = ESC;
    else if (byte !== END) {
      justSwitched = false;
      if (mode === 'kanji' && isGraphic(byte)) lead = byte;
      else put(singleByte(mode, byte));
    }
  }
  // Any ASCII byte could start an escape sequence or be half of a pair.
  return { step, isAtRest: () => false, index };
};
