import type { LookupAddress } from 'node:dns';
import net from 'node:net';
import { callSafely, HyperquextError } from '../../error.js';
import { load } from '../load.js';
import type { ConnectionOptions } from './options.js';

export type Question = Pick<ConnectionOptions, 'family' | 'hints' | 'lookup'> & { host: string };

/** Every address of the host, by the caller's `lookup` or else by the system's. */
export async function resolveAll({ host, family, hints, lookup }: Question): Promise<LookupAddress[]> {
  const dns = load('node:dns');
  const options = {
    family,
    all: true,
    hints: hints ?? (family || process.platform === 'win32' ? 0 : dns.ADDRCONFIG),
  };
  const found = await new Promise<string | LookupAddress[]>((resolve, reject) => {
    const ask = (lookup ?? dns.lookup) as net.LookupFunction;
    callSafely(
      () => ask(host, options, (error, answer) => (error ? reject(error) : resolve(answer))),
      reject,
    );
  });
  const addresses = [found].flat().map((entry) => (typeof entry === 'string' ? entry : entry?.address));
  const valid = addresses
    .map((address) => ({ address, family: net.isIP(address) }))
    .filter((entry) => entry.family);
  if (!valid.length) throw new HyperquextError('ENOTFOUND', `the lookup of ${host} gave no address`);
  return valid;
}

/** A `lookup` option that answers by `find`, in whichever form it is asked. */
export function asLookup(find: (question: Question) => Promise<LookupAddress[]>): net.LookupFunction {
  return (host, { family, hints, all }, answer) => {
    find({ host, family: family as number | undefined, hints }).then(
      (found) => (all ? answer(null, found) : answer(null, found[0]!.address, found[0]!.family)),
      (error: Error) => answer(error, ''),
    );
  };
}
