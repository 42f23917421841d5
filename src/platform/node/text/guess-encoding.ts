import * as encodings from 'lazy:encodings';
import { load } from '../load.js';

const WESTERN = 'windows-1252';
const SAMPLE_SIZE = 16 * 1024;
/** Out of 100. chardet gives 10 to any few bytes that are valid in an Asian encoding. */
const LEAST_CONFIDENCE = 15;

/** With fewer different bytes above ASCII, any guess is chance. */
const LEAST_VARIETY = 4;

export function guessEncoding(bytes: Uint8Array): string {
  // Markup and scripts look English, and would outweigh the text.
  const runs = Buffer.from(bytes)
    .toString('latin1')
    .split(/[<>"\n]/);
  const sample = runs.filter((run) => /[\x80-\xff]/.test(run)).join(' ');
  if (new Set(sample.match(/[\x80-\xff]/g)).size < LEAST_VARIETY) return WESTERN;
  const matches = load('chardet', encodings).analyse(Buffer.from(sample.slice(0, SAMPLE_SIZE), 'latin1'));
  const best = matches.find(({ name }) => !/^(utf|ascii|iso-2022)/i.test(name));
  return best && best.confidence >= LEAST_CONFIDENCE ? best.name : WESTERN;
}
