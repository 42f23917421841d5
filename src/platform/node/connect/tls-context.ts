import { asError } from '../../error.js';
import type { ConnectionOptions, SecureContext } from 'node:tls';
import { BoundedMap } from '../../util/bounded-map.js';
import { load } from '../load.js';

const MAX_CONTEXTS = 64;

export const CONTEXT_OPTIONS = [
  'allowPartialTrustChain',
  'ca',
  'cert',
  'ciphers',
  'clientCertEngine',
  'crl',
  'dhparam',
  'ecdhCurve',
  'honorCipherOrder',
  'key',
  'maxVersion',
  'minVersion',
  'passphrase',
  'pfx',
  'privateKeyEngine',
  'privateKeyIdentifier',
  'secureOptions',
  'secureProtocol',
  'sessionIdContext',
  'sessionTimeout',
  'sigalgs',
  'ticketKeys',
] as const;

const contexts = /* @__PURE__ */ new BoundedMap<SecureContext>({ entries: MAX_CONTEXTS });
const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/** Equal for equal values: bytes and lists by their content, other objects by identity. */
export function fingerprint(value: unknown): string {
  if (value === undefined) return '';
  if (Array.isArray(value)) return `[${value.map(fingerprint).join('\0')}]`;
  if (Buffer.isBuffer(value)) return value.toString('latin1');
  if (Object(value) !== value) return String(value);
  if (!identities.has(value as object)) identities.set(value as object, ++lastIdentity);
  return `#${identities.get(value as object)}`;
}

let lastDefaults: unknown[] = [];
let defaultsVersion = 0;

/** A number that changes whenever a program changes one of Node's process-wide TLS settings. */
export function tlsDefaultsVersion(): number {
  const tls = load('node:tls') as typeof import('node:tls') & {
    setDefaultCACertificates?: unknown;
    getCACertificates(): readonly string[];
    DEFAULT_CIPHERS: string;
  };
  const defaults = [
    tls.setDefaultCACertificates && tls.getCACertificates(),
    tls.DEFAULT_MIN_VERSION,
    tls.DEFAULT_MAX_VERSION,
    tls.DEFAULT_CIPHERS,
    tls.DEFAULT_ECDH_CURVE,
    tls.checkServerIdentity,
    tls.createSecureContext,
    process.env.NODE_TLS_REJECT_UNAUTHORIZED,
  ];
  if (defaults.some((value, index) => !isSame(value, lastDefaults[index]))) defaultsVersion++;
  lastDefaults = defaults;
  return defaultsVersion;
}

function isSame(one: unknown, other: unknown): boolean {
  return one === other || fingerprint(one) === fingerprint(other);
}

/** Making a context is a good part of a handshake, so connections with the same settings share one. */
export function withSharedContext<Options extends ConnectionOptions>(options: Options): Options {
  if (options.secureContext) return options;
  const settings = CONTEXT_OPTIONS.map((name) => options[name as keyof ConnectionOptions]);
  const key = fingerprint([tlsDefaultsVersion(), settings]);
  const secureContext = contexts.get(key) ?? contexts.set(key, load('node:tls').createSecureContext(options));
  return { ...options, secureContext };
}

type IdentityCheck = NonNullable<ConnectionOptions['checkServerIdentity']>;

const safeChecks = new WeakMap<IdentityCheck, IdentityCheck>();

/** Node expects a refusal to be returned, and ends the process at one that is thrown. The same check gives the same function. */
export function returningErrors(check: IdentityCheck): IdentityCheck {
  const safe: IdentityCheck = (...asked) => {
    try {
      return check(...asked);
    } catch (error) {
      return asError(error);
    }
  };
  if (!safeChecks.has(check)) safeChecks.set(check, safe);
  return safeChecks.get(check)!;
}
