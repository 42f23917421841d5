// The build makes this folder a file of its own, which is loaded when one of its encodings is first met.
import type { Decoder } from '../../interface.js';
import { iso2022Jp } from './iso-2022-jp.js';
import { big5, eucJp, eucKr, gb18030, shiftJis } from './lead-byte.js';
import { machineDecoder, type Machine } from './machine.js';

const MACHINES: Record<string, Machine> = {
  big5,
  'euc-jp': eucJp,
  'euc-kr': eucKr,
  gb18030,
  gbk: gb18030,
  'iso-2022-jp': iso2022Jp,
  shift_jis: shiftJis,
};

export function multiByteDecoder(encoding: string, fatal: boolean): Decoder {
  return machineDecoder(encoding, MACHINES[encoding]!, fatal);
}
