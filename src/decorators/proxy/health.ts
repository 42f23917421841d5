import { isDeadline, isNetworkFailure } from '../../platform/error.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import { wasNeverSent } from '../http/never-sent.js';

const FIRST_REST = 1000;
const LONGEST_REST = 5 * 60 * 1000;
const MAX_PROXIES = 100_000;

/** `either` is a failure that could also be the target's. `neither` lies with the caller. */
export type Blame = 'proxy' | 'either' | 'neither';

interface Health {
  lastTurn: number;
  failures: number;
  restsUntil: number;
  /** Whether its last failure could have been the target's. It then rests only while there are others. */
  inDoubt: boolean;
}

/** Takes proxies in turn, and rests those that fail. */
export class ProxyHealth {
  readonly #known = new BoundedMap<Health>({ entries: MAX_PROXIES });
  #turns = 0;

  /** Of those that are not resting, the one whose last turn is longest ago. `earlier` keeps its turn if it can. */
  choose(proxies: string[], earlier?: string): string | undefined {
    const now = performance.now();
    const ready = proxies.filter((proxy) => this.#of(proxy).restsUntil <= now);
    if (earlier && ready.includes(earlier)) return earlier;
    const usable = ready.length ? ready : proxies.filter((proxy) => this.#of(proxy).inDoubt);
    if (!usable.length) return undefined;
    const chosen = usable.reduce((best, proxy) =>
      this.#of(best).lastTurn <= this.#of(proxy).lastTurn ? best : proxy,
    );
    this.#of(chosen).lastTurn = ++this.#turns;
    return chosen;
  }

  succeeded(proxy: string): void {
    Object.assign(this.#of(proxy), { failures: 0, restsUntil: 0 });
  }

  /** Requests that were under way together count as one failure. */
  failed(proxy: string, blame: Blame): void {
    if (blame === 'neither') return;
    const [health, now] = [this.#of(proxy), performance.now()];
    const wasResting = health.restsUntil > now;
    health.inDoubt = blame === 'either' && (health.inDoubt || !wasResting);
    if (!wasResting) health.restsUntil = now + Math.min(FIRST_REST * 2 ** health.failures++, LONGEST_REST);
  }

  #of(proxy: string): Health {
    return (
      this.#known.get(proxy) ??
      this.#known.set(proxy, { lastTurn: 0, failures: 0, restsUntil: 0, inDoubt: false })
    );
  }
}

type Failure = Error & { code?: string; phase?: string; statusCode?: number; hostname?: string };

/** A response that is not HTTP, or a failure of TLS. */
const SUSPECT_CODE = /^(EPROTO|HPE_)|CERT|SSL|TLS|SIGNATURE/;

export function blameFor(thrown: unknown, targetHost: string): Blame {
  const error = Object(thrown) as Failure;
  if (error.code === 'EPROXY')
    return error.statusCode === 407 || /authenticat/i.test(error.message) ? 'proxy' : 'either';
  if (error.hostname === targetHost) return 'neither';
  // The connect timeout also covers the proxy's own connecting to the target.
  if (isNetworkFailure(error)) return wasNeverSent(error) && !error.phase ? 'proxy' : 'either';
  return isDeadline(error) || SUSPECT_CODE.test(error.code ?? '') ? 'either' : 'neither';
}
