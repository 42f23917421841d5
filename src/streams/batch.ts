import { invalid } from '../core/toolkit.js';
import type { Items } from './each.js';
import { withReturnHook, closeSource } from './buffered-generator.js';

/** Groups items into arrays of `size`. The last may be shorter. */
export function batch<Item>(items: Items<Item>, size: number): AsyncGenerator<Item[], void, undefined> {
  return withReturnHook(groups(items, size), () => closeSource(items));
}

async function* groups<Item>(items: Items<Item>, size: number): AsyncGenerator<Item[], void, undefined> {
  if (!Number.isInteger(size) || size < 1) throw invalid('the size of a batch must be a whole number from 1');
  let group: Item[] = [];
  try {
    for await (const item of items) {
      group.push(item);
      if (group.length < size) continue;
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
