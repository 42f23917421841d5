import type { Socket } from 'node:net';
import type { ConnectionStep } from '../../interface.js';
import type { TransportOptions } from '../../transport/types.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { load } from '../load.js';
import { CONTEXT_OPTIONS, fingerprint, tlsDefaultsVersion } from './tls-context.js';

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

const LONGEST_TEXT = 256;

const digests = /* @__PURE__ */ new BoundedMap<string>({ entries: 64 });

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
  let key = secure ? String(tlsDefaultsVersion()) : '';
  for (const name in shaping) {
    const value = name === 'tunnel' ? shaping.tunnel?.key : shaping[name as never];
    key += `\0${name}=${shortened(fingerprint(value))}`;
  }
  return key;
}

/** Certificates make a key long, and it is looked up for every request and kept for every host. */
export function shortened(text: string): string {
  if (text.length <= LONGEST_TEXT) return text;
  return (
    digests.get(text) ??
    digests.set(text, load('node:crypto').createHash('sha256').update(text).digest('hex'))
  );
}
