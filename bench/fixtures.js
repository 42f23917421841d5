import { readFileSync } from 'node:fs';

import { seeded } from '../test/support/seeded.js';

export const MiB = 2 ** 20;
export const GiB = 2 ** 30;

/** 1 KiB as JSON. */
export const JSON_BODY = { text: 'x'.repeat(1013) };

export const RECORDS = 300_000;

/** Markup that compresses about as a real page does, with a few letters outside ASCII. */
export function page(size) {
  const random = seeded(1);
  const word = () => Array.from({ length: 2 + random(8) }, () => 'etaoinshrdlucmfw'[random(16)]).join('');
  const words = [...Array.from({ length: 2000 }, word), 'café'];
  const rows = [];
  for (let length = 0; length < size; length += Buffer.byteLength(rows.at(-1))) {
    const text = Array.from({ length: 8 }, () => words[random(1 + random(words.length))]).join(' ');
    rows.push(
      `<li class="item"><a href="/items/${random(99_999)}">${rows.length % 50 ? text : `${text} é`}</a></li>\n`,
    );
  }
  return rows.join('');
}

export const record = (id) =>
  JSON.stringify({ id, name: `user ${id}`, tags: ['a', 'b'], score: id / 8, active: id % 2 === 0 });

/** In MiB. On Linux, maxRSS starts at what the parent process had. */
export function peakMemory() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024;
}
