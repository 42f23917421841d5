import { invalid } from '../core/toolkit.js';
import type { Items } from './each.js';
import { leavable, release } from './runs.js';

/** Groups items into arrays of `size`. The last may be shorter. */
export function batch<Item>(items: Items<Item>, size: number): AsyncGenerator<Item[], void, undefined> {
  return leavable(groups(items, size), () => release(items));
}

async function* groups<Item>(items: Items<Item>, size: number): AsyncGenerator<Item[], void, undefined> {
  if (!Number.isInteger(size) || size < 1) throw invalid('the size of a batch must be a whole number from 1');
  let group: Item[] = [];
  try {
    for await (const item of items) {
      if (group.push(item) < size) continue;
      const full = group;
      group = [];
      yield full;
    }
  } catch (error) {
    if (group.length) yield group;
    throw error;
  }
  if (group.length) yield group;
}
