import type { IncomingMessage } from 'node:http';
import { connectionHeaders, type HyperquextResponse } from '../core/toolkit.js';

export type HeaderLists = Record<string, string | string[]>;

/** The end-to-end headers, in the case they came in and with repeated ones kept apart. */
function endToEndHeaders(
  message: Pick<IncomingMessage, 'headers' | 'rawHeaders'>,
  isDropped: (name: string) => boolean,
  keepsRepeats = false,
): HeaderLists {
  const { headers, rawHeaders } = message;
  const isHopByHop = connectionHeaders(headers.connection);
  // Each entry holds the name as it was first spelt, followed by every value.
  const lines = new Map<string, string[]>();
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!.toLowerCase();
    const earlier = lines.get(name);
    if (earlier) earlier.push(rawHeaders[at + 1]!);
    else lines.set(name, [rawHeaders[at]!, rawHeaders[at + 1]!]);
  }
  const passed: HeaderLists = {};
  // The loop is over `headers`, because middleware and decorators change that and not `rawHeaders`.
  for (const name in headers) {
    const value = headers[name];
    if (value === undefined || name[0] === ':' || isHopByHop(name) || isDropped(name)) continue;
    const seen = lines.get(name);
    // Of some headers, Node shows only the first line.
    const isFirstOnly = keepsRepeats && value === seen?.[1] && name !== 'content-length';
    const repeated = seen && seen.length > 2 && (isFirstOnly || value === seen.slice(1).join(', '));
    passed[seen?.[0] ?? name] = repeated ? seen.slice(1) : value;
  }
  return passed;
}

export interface ForwardingRules {
  changeOrigin?: boolean | undefined;
  trustForwarded?: boolean | undefined;
  /** The body passes through a filter, and may not keep its length. */
  filtered: boolean;
}

export function requestHeaders(
  req: IncomingMessage,
  { changeOrigin, trustForwarded, filtered }: ForwardingRules,
): HeaderLists {
  const passed = endToEndHeaders(req, (name) => {
    if (name.startsWith('x-forwarded-'))
      return !trustForwarded || /^x-forwarded-(for|host|proto)$/.test(name);
    if (name === 'forwarded') return !trustForwarded;
    // Our own server has already answered an Expect.
    return (
      name === 'expect' ||
      (name === 'host' && Boolean(changeOrigin)) ||
      (name === 'content-length' && filtered)
    );
  });
  const requestedHost = hostOf(req);
  if (!changeOrigin && requestedHost && !req.headers.host) passed.Host = requestedHost;
  const trustedHeader = (name: string): string | undefined =>
    trustForwarded ? (req.headers[name] as string | undefined) : undefined;
  const earlier = trustedHeader('x-forwarded-for');
  const host = trustedHeader('x-forwarded-host') ?? requestedHost;
  passed['X-Forwarded-For'] = (earlier ? `${earlier}, ` : '') + (req.socket.remoteAddress ?? 'unknown');
  passed['X-Forwarded-Proto'] =
    trustedHeader('x-forwarded-proto') ??
    ((req.socket as { encrypted?: boolean }).encrypted ? 'https' : 'http');
  if (host) passed['X-Forwarded-Host'] = host;
  return passed;
}

export function responseHeaders(
  response: Pick<HyperquextResponse | IncomingMessage, 'headers' | 'rawHeaders'>,
  filtered: boolean,
  keepsRepeats = true,
): HeaderLists {
  return endToEndHeaders(response, (name) => name === 'content-length' && filtered, keepsRepeats);
}

function hostOf({ headers }: IncomingMessage): string | undefined {
  return headers.host ?? (headers[':authority'] as string | undefined);
}
