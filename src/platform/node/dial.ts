// Happy Eyeballs (RFC 8305). Node's own drops an attempt when it starts the next, and so cannot
// reach a slow server whose other addresses fail.
import type { LookupAddress } from 'node:dns';
import net from 'node:net';
import { cutShort, HyperquextError } from '../error.js';
import type { ConnectionStep } from '../interface.js';
import type { ConnectionOptions } from './connection-options.js';
import { load } from './load.js';

/** Ties a connection that has no socket yet to the request that waits for it. */
export interface Dialling {
  /** Set while there is something to give up. */
  cancel?: (() => void) | undefined;
  onStep?: ((step: ConnectionStep) => void) | undefined;
}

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

export async function resolveAll({
  host,
  family,
  hints,
  lookup,
}: Pick<Target, 'host' | 'family' | 'hints' | 'lookup'>): Promise<LookupAddress[]> {
  const dns = load('node:dns');
  const options = {
    family,
    all: true,
    hints: hints ?? (family || process.platform === 'win32' ? 0 : dns.ADDRCONFIG),
  };
  const found = await new Promise<string | LookupAddress[]>((resolve, reject) => {
    ((lookup ?? dns.lookup) as net.LookupFunction)(host, options, (error, answer) =>
      error ? reject(error) : resolve(answer),
    );
  });
  const addresses = [found].flat().map((entry) => (typeof entry === 'string' ? entry : entry?.address));
  const valid = addresses
    .map((address) => ({ address, family: net.isIP(address) }))
    .filter((entry) => entry.family);
  if (!valid.length) throw new HyperquextError('ENOTFOUND', `the lookup of ${host} gave no address`);
  return valid;
}

/** Resolves to the first socket that connects. */
export function race(target: Target, dialling: Dialling): Promise<net.Socket> {
  return new Promise((resolve, reject) => {
    const running = new Set<net.Socket>();
    const errors: NodeJS.ErrnoException[] = [];
    let waiting: string[] = [];
    let timer: NodeJS.Timeout | undefined;
    let over = false;

    function finish(outcome: net.Socket | Error): void {
      if (over) return;
      over = true;
      dialling.cancel = undefined;
      clearTimeout(timer);
      for (const socket of running) if (socket !== outcome) socket.destroy();
      if (outcome instanceof net.Socket) resolve(outcome);
      else reject(outcome);
    }

    function startNext(): void {
      clearTimeout(timer);
      const host = waiting.shift();
      if (over || !host) return running.size ? undefined : finish(combined(errors));
      try {
        attempt(net.connect({ ...target, host } as net.NetConnectOpts));
      } catch (error) {
        return finish(error as Error);
      }
      if (waiting.length) timer = setTimeout(startNext, target.autoSelectFamilyAttemptTimeout ?? HEAD_START);
    }

    function attempt(socket: net.Socket): void {
      const onError = (error: Error): void => {
        running.delete(socket);
        errors.push(error);
        if (!over) startNext();
      };
      running.add(socket.on('error', onError));
      socket.once('connect', () => {
        dialling.onStep?.('connect');
        finish(socket.off('error', onError));
      });
    }

    dialling.cancel = () => finish(cutShort());
    resolveAll(target).then((addresses) => {
      dialling.onStep?.('dns');
      waiting = alternating(addresses);
      startNext();
    }, finish);
  });
}

function alternating(addresses: LookupAddress[]): string[] {
  const inFamily = (same: boolean): string[] => [
    ...new Set(
      addresses
        .filter(({ family }) => (family === addresses[0]!.family) === same)
        .map(({ address }) => address),
    ),
  ];
  const [first, other] = [inFamily(true), inFamily(false)];
  return first.flatMap((address) => [address, ...other.splice(0, 1)]).concat(other);
}

/** In the shape that Node gives it. */
function combined(errors: NodeJS.ErrnoException[]): Error {
  if (errors.length === 1) return errors[0]!;
  return Object.assign(new AggregateError(errors, errors.map(({ message }) => message).join(', ')), {
    code: errors[0]?.code,
  });
}
