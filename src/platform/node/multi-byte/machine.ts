import { endianness } from 'node:os';
import type { Decoder } from '../../interface.js';
import type { Index } from './indexes.js';

/** Given to `step` in place of a byte, when there are no more. */
export const END = -1;
/** Given to `Put` for bytes that are not valid. */
export const INVALID = -1;

const NONE = new Uint16Array();
const IS_BIG_ENDIAN = endianness() === 'BE';

export type Put = (codePoint: number) => void;

export interface State {
  step: (byte: number) => void;
  /** Whether the next byte starts a character, and stands for itself if it is ASCII. */
  isAtRest: () => boolean;
  /** What two bytes stand for from there. */
  index: Index;
}

/** One of the Encoding Standard's decoders. It goes byte by byte, so where chunks end cannot matter. */
export type Machine = (put: Put) => State;

export function machineDecoder(encoding: string, machine: Machine, fatal: boolean): Decoder {
  let units = NONE;
  let length = 0;

  const { step, isAtRest, index } = machine((point) => {
    if (point === INVALID && fatal) throw new TypeError('The bytes are not valid in this encoding');
    if (point <= 0xffff) units[length++] = point === INVALID ? 0xfffd : point;
    else {
      units[length++] = 0xd7c0 + (point >> 10);
      units[length++] = 0xdc00 + (point & 0x3ff);
    }
  });

  /** Takes ASCII and the usual pairs several times faster than steps do, and says where they end. */
  function takePlainRun(bytes: Uint8Array, from: number): number {
    const output = units;
    let filled = length;
    let at = from;
    for (const last = bytes.length - 1; at < last; at++) {
      let point = bytes[at]!;
      if (point >= 0x80) {
        point = index[(point << 8) | bytes[at + 1]!]!;
        if (!point || point > 0xffff) break;
        at++;
      }
      output[filled++] = point;
    }
    length = filled;
    return at;
  }

  return {
    encoding,
    decode(bytes = new Uint8Array(), options) {
      // A byte gives one code unit at most, and up to three bytes wait from the last chunk.
      units = new Uint16Array(bytes.length + 3);
      length = 0;
      for (let at = 0; at < bytes.length; at++) {
        if (isAtRest()) at = takePlainRun(bytes, at);
        if (at < bytes.length) step(bytes[at]!);
      }
      if (!options?.stream) step(END);
      const text = Buffer.from(units.buffer, 0, length * 2);
      units = NONE;
      return (IS_BIG_ENDIAN ? text.swap16() : text).toString('utf16le');
    },
  };
}
