import type { Socket } from 'node:net';
import type { ConnectionStep } from '../../interface.js';
import type { TransportOptions } from '../../transport/types.js';
import { load } from '../load.js';
import { CONTEXT_OPTIONS, fingerprint, tlsDefaults } from './tls-context.js';

/** A way to the target through a proxy. */
export interface Tunnel {
  /** Equal for tunnels whose connections can be shared. */
  key: string;
  /** Opens a socket whose other end is the target, and resolves to what `enter` makes of it. */
  open(target: ConnectionOptions, enter: (socket: Socket) => Socket, dialling: Dialling): Promise<Socket>;
}

/** Lets a request follow, and give up, a connection that has no socket yet. */
export interface Dialling {
  /** Set while there is something to give up. */
  cancel?: (() => void) | undefined;
  onStep?: ((step: ConnectionStep) => void) | undefined;
}

export type ConnectionOptions = TransportOptions & {
  tunnel?: Tunnel;
  noDelay?: boolean;
  /** Holds a socket that is already connected, until it is taken in place of a new one. */
  spare?: Socket[] | undefined;
};

export const MAX_HEADER_SIZE = 256 * 1024;

const LONGEST_KEY = 4096;

const NAMES = new Set<string>([
  ...CONTEXT_OPTIONS,
  ...['checkServerIdentity', 'secureContext', 'rejectUnauthorized', 'servername', 'minDHSize'],
  ...['pskCallback', 'session', 'ALPNProtocols', 'enableTrace', 'requestOCSP'],
  ...['socketPath', 'lookup', 'family', 'hints', 'localAddress', 'localPort', 'blockList', 'tunnel'],
  ...[
    'autoSelectFamily',
    'autoSelectFamilyAttemptTimeout',
    'noDelay',
    'highWaterMark',
    'keepAliveInitialDelay',
  ],
]);

/** Those of the options that shape a connection, if there are any. */
export function connectionOptions(options: ConnectionOptions): ConnectionOptions | undefined {
  let found: Record<string, unknown> | undefined;
  for (const name in options) {
    if (NAMES.has(name) && options[name as never] !== undefined)
      (found ??= {})[name] = options[name as never];
  }
  return found;
}

/** Equal for requests that may share a connection. One that pins a certificate must not get a socket that did not. */
export function connectionKey(shaping: ConnectionOptions | undefined, secure: boolean): string {
  const defaults = secure ? tlsDefaults() : '';
  if (!shaping) return defaults;
  const { tunnel, ...rest } = shaping;
  return shortened(defaults + fingerprint([tunnel?.key, Object.entries(rest)]));
}

/** Certificates make a key long, and a copy of it is kept for every host. */
export function shortened(key: string): string {
  return key.length > LONGEST_KEY ? load('node:crypto').createHash('sha256').update(key).digest('hex') : key;
}
