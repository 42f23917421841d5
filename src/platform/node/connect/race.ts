// Happy Eyeballs (RFC 8305). Node's own drops an attempt when it starts the next, and so cannot
// reach a slow server whose other addresses fail.
import type { LookupAddress } from 'node:dns';
import net from 'node:net';
import { cutShort } from '../../error.js';
import { Timer } from '../../util/timers.js';
import type { ConnectionOptions, Dialling } from './options.js';
import { realClock } from '../host.js';
import { asLookup, resolveAll } from './lookup.js';

type Target = Omit<ConnectionOptions, 'host' | 'port'> & {
  host: string;
  port: number;
  autoSelectFamily?: boolean;
  autoSelectFamilyAttemptTimeout?: number;
};

/** How long an attempt runs alone before the next joins it. */
const HEAD_START = 250;

/** Whether the target may have several addresses, and the options let us try them side by side. */
export function needsRace({ host, path, localPort, autoSelectFamily }: Target): boolean {
  return !path && !localPort && !net.isIP(host) && (autoSelectFamily ?? net.getDefaultAutoSelectFamily());
}

/**
 * Gives the first socket that connects. Each is dialled by the host's name, as Node would, and `lookup`
 * steers it to one address. So a mock that hooks sockets sees the name before anything is looked up.
 */
export function race(
  target: Target,
  dial: (lookup: net.LookupFunction) => net.Socket,
  dialling: Dialling,
): net.Socket | Promise<net.Socket> {
  const running = new Set<net.Socket>();
  const errors: NodeJS.ErrnoException[] = [];
  let waiting: LookupAddress[] = [];
  let timer: Timer | undefined;
  let settle: ((outcome: net.Socket | Error) => void) | undefined;
  let hasAsked = false;

  function finish(outcome: net.Socket | Error): void {
    dialling.cancel = undefined;
    timer?.stop();
    for (const socket of running) if (socket !== outcome) socket.destroy();
    settle?.(outcome);
    settle = undefined;
  }

  function startNextSoon(): void {
    if (waiting.length)
      timer = new Timer(target.autoSelectFamilyAttemptTimeout ?? HEAD_START, startNext, realClock);
  }

  function startNext(): void {
    timer?.stop();
    const address = waiting.shift();
    if (!address) return running.size ? undefined : finish(combined(errors));
    try {
      enter(dial(asLookup(async () => [address])));
      startNextSoon();
    } catch (error) {
      finish(error as Error);
    }
  }

  function enter(socket: net.Socket): void {
    const onError = (error: Error): void => {
      running.delete(socket);
      errors.push(error);
      if (settle) startNext();
    };
    running.add(socket.on('error', onError));
    socket.once('connect', () => {
      dialling.onStep?.('connect');
      finish(socket.off('error', onError));
    });
  }

  const first = dial(
    asLookup(async () => {
      hasAsked = true;
      const addresses = alternating(await resolveAll(target));
      if (!settle) return addresses;
      dialling.onStep?.('dns');
      waiting = addresses.slice(1);
      startNextSoon();
      return addresses.slice(0, 1);
    }),
  );
  // Node calls `lookup` at once, so if it has not, a mock has taken the socket and there is nothing to race.
  if (!hasAsked) return first;

  return new Promise((resolve, reject) => {
    settle = (outcome) => (outcome instanceof net.Socket ? resolve(outcome) : reject(outcome));
    dialling.cancel = () => finish(cutShort());
    enter(first);
  });
}

function alternating(addresses: LookupAddress[]): LookupAddress[] {
  const distinct = [...new Map(addresses.map((entry) => [entry.address, entry])).values()];
  const first = distinct.filter(({ family }) => family === distinct[0]!.family);
  const other = distinct.filter((entry) => !first.includes(entry));
  return first.flatMap((entry) => [entry, ...other.splice(0, 1)]).concat(other);
}

/** One error for all the attempts, in the shape that Node gives it. */
function combined(errors: NodeJS.ErrnoException[]): Error {
  if (errors.length === 1) return errors[0]!;
  return Object.assign(new AggregateError(errors, errors.map(({ message }) => message).join(', ')), {
    code: errors[0]?.code,
  });
}
