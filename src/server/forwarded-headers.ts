import type { IncomingMessage } from 'node:http';
import { connectionHeaders, type HyperquextResponse } from '../core/toolkit.js';

export type HeaderLists = Record<string, string | string[]>;

/** The end-to-end headers, in the case they came in and with repeated ones kept apart. */
function endToEnd(
  message: Pick<IncomingMessage, 'headers' | 'rawHeaders'>,
  isDropped: (name: string) => boolean,
  keepsRepeats = false,
): HeaderLists {
  const { headers, rawHeaders } = message;
  const isHopByHop = connectionHeaders(headers.connection);
  const lines = new Map<string, string[]>();
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!.toLowerCase();
    if (!lines.get(name)?.push(rawHeaders[at + 1]!)) lines.set(name, [rawHeaders[at]!, rawHeaders[at + 1]!]);
  }
  const passed: HeaderLists = {};
  // `headers` decides what there is, since middleware and decorators change that and not the raw list.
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
  const passed = endToEnd(req, (name) => {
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
  const asked = hostOf(req);
  if (!changeOrigin && asked && !req.headers.host) passed.Host = asked;
  const claimed = (name: string): string | undefined =>
    trustForwarded ? (req.headers[name] as string | undefined) : undefined;
  const earlier = claimed('x-forwarded-for');
  const host = claimed('x-forwarded-host') ?? asked;
  passed['X-Forwarded-For'] = (earlier ? `${earlier}, ` : '') + (req.socket.remoteAddress ?? 'unknown');
  passed['X-Forwarded-Proto'] =
    claimed('x-forwarded-proto') ?? ((req.socket as { encrypted?: boolean }).encrypted ? 'https' : 'http');
  if (host) passed['X-Forwarded-Host'] = host;
  return passed;
}

export function responseHeaders(
  response: Pick<HyperquextResponse, 'headers' | 'rawHeaders'>,
  filtered: boolean,
  keepsRepeats = true,
): HeaderLists {
  return endToEnd(response, (name) => name === 'content-length' && filtered, keepsRepeats);
}

function hostOf({ headers }: IncomingMessage): string | undefined {
  return headers.host ?? (headers[':authority'] as string | undefined);
}
