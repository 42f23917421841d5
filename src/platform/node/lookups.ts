import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import type { resolveAll } from './dial.js';

export type Question = Parameters<typeof resolveAll>[0];

/** A `lookup` option that answers by `find`, in whichever form it is asked. */
export function asLookup(find: (question: Question) => Promise<LookupAddress[]>): LookupFunction {
  return (host, { family, hints, all }, answer) => {
    find({ host, family: family as number | undefined, hints }).then(
      (found) => (all ? answer(null, found) : answer(null, found[0]!.address, found[0]!.family)),
      (error: Error) => answer(error, ''),
    );
  };
}
