import { invalid } from '../core/toolkit.js';
import type { Items } from './each.js';

/** Groups items into arrays of `size`. The last may be shorter. */
export async function* batch<Item>(
  items: Items<Item>,
  size: number,
): AsyncGenerator<Item[], void, undefined> {
  if (!Number.isInteger(size) || size < 1) throw invalid('the size of a batch must be a whole number from 1');
  let group: Item[] = [];
  for await (const item of items) {
    if (group.push(item) < size) continue;
    yield group;
    group = [];
  }
  if (group.length) yield group;
}
