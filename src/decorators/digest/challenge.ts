// The headers of RFC 7616.
import type { ParsedOptions } from '../../core/toolkit.js';
import { load } from '../../platform/node/load.js';

export interface Challenge {
  realm: string;
  nonce: string;
  opaque: string | undefined;
  algorithm: string | undefined;
  /** Undefined for a server of RFC 2069. */
  qop: 'auth' | undefined;
  userhash: boolean;
  stale: boolean;
}

type Parameters = Record<string, string | undefined>;

/** Strongest first, with Node's name for each. */
const HASHES = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);
const WORD = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?/g;

/** Each scheme that a header names, with its parameters. */
function parseSchemes(header: string): [string, Parameters][] {
  const schemes: [string, Parameters][] = [];
  for (const [, name, inQuotes, bare] of header.matchAll(WORD)) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) schemes.push([name!.toLowerCase(), {}]);
    else if (schemes.length) schemes.at(-1)![1][name!.toLowerCase()] ??= value;
  }
  return schemes;
}

export function parseParameters(header: string | undefined): Parameters {
  return header ? parseSchemes(`digest ${header}`)[0]![1] : {};
}

const familyOf = (algorithm = 'MD5'): string => algorithm.toUpperCase().replace(/-SESS$/, '');

/** The strongest that we can answer. One that wants the body hashed too is none. */
export function chooseChallenge(header = ''): Challenge | undefined {
  const offered = parseSchemes(header).flatMap(([scheme, given]) =>
    scheme === 'digest' && given.nonce && (!given.qop || /(^|[\s,])auth([\s,]|$)/i.test(given.qop))
      ? [given]
      : [],
  );
  const [best] = [...HASHES.keys()].flatMap((family) =>
    offered.filter(({ algorithm }) => familyOf(algorithm) === family),
  );
  if (!best) return undefined;
  const { realm = '', nonce, opaque, algorithm } = best;
  const isSet = (name: string): boolean => best[name]?.toLowerCase() === 'true';
  return {
    realm,
    nonce: nonce!,
    opaque,
    algorithm,
    qop: best.qop ? 'auth' : undefined,
    userhash: isSet('userhash'),
    stale: isSet('stale'),
  };
}

export function authorizationFor(
  challenge: Challenge,
  count: number,
  login: string,
  { method, path }: ParsedOptions,
): string {
  const { realm, nonce, opaque, algorithm, qop, userhash } = challenge;
  const { createHash, randomBytes } = load('node:crypto');
  // The header's own text is bytes already, and the login is made so.
  const hash = (...parts: string[]): string =>
    createHash(HASHES.get(familyOf(algorithm))!)
      .update(parts.join(':'), 'latin1')
      .digest('hex');
  const [user = '', ...password] = Buffer.from(login).toString('latin1').split(':');
  const [cnonce, nc] = [randomBytes(16).toString('hex'), count.toString(16).padStart(8, '0')];
  const secret = hash(user, realm, password.join(':'));
  const key = /-sess$/i.test(algorithm ?? '') ? hash(secret, nonce, cnonce) : secret;
  const response = hash(key, nonce, ...(qop ? [nc, cnonce, qop] : []), hash(method, path));

  const inQuotes = {
    username: userhash ? hash(user, realm) : user,
    realm,
    nonce,
    uri: path,
    response,
    opaque,
    cnonce: qop && cnonce,
  };
  const bare = { algorithm, qop, nc: qop && nc, userhash: userhash || undefined };
  const fields = [
    ...Object.entries(inQuotes).map(
      ([name, value]) => value !== undefined && `${name}="${value.replace(/["\\]/g, '\\$&')}"`,
    ),
    ...Object.entries(bare).map(([name, value]) => value && `${name}=${value}`),
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}
