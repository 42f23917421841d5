import { seeded } from '../test/support/seeded.js';

const RESAMPLES = 2000;

export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The median of the ratios within each round, and its 90% interval. Two processes of one client differ for as long
 * as they live, so the bootstrap draws whole sets first, and then rounds within them.
 */
export function compare(sets, one, other) {
  const ratios = sets.map((rounds) => rounds.map((round) => round[one].rate / round[other].rate));
  const random = seeded(1);
  const redraw = (list) => list.map(() => list[random(list.length)]);
  const medians = Array.from({ length: RESAMPLES }, () => median(redraw(ratios).flatMap(redraw)));
  medians.sort((low, high) => low - high);
  return { ratio: median(ratios.flat()), low: medians[RESAMPLES * 0.05], high: medians[RESAMPLES * 0.95] };
}
