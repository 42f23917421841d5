// The side that faces the client, over HTTP/1 or HTTP/2.
import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Http2Stream } from 'node:http2';
import { parseLocation, type HyperquextResponse } from '../core/toolkit.js';
import { cutShort } from '../platform/error.js';
import { guardDisposition } from '../platform/node/http1/upload.js';
import { responseHeaders, type HeaderLists } from './forwarded-headers.js';

const NO_BYTES = Buffer.alloc(0);

const closeListeners = new WeakMap<object, Set<() => void>>();

function http2StreamOf(message: IncomingMessage | ServerResponse): Http2Stream | undefined {
  return (message as { stream?: Http2Stream }).stream;
}

export function hasBody(req: IncomingMessage): boolean {
  const { 'content-length': length, 'transfer-encoding': codings } = req.headers;
  if (length === undefined && req.httpVersionMajor === 2) return !http2StreamOf(req)!.endAfterHeaders;
  return codings !== undefined || Number(length) > 0;
}

export function isClientGone(req: IncomingMessage, res: ServerResponse): boolean {
  return req.httpVersionMajor === 2 ? http2StreamOf(res)!.destroyed : res.destroyed || req.socket.destroyed;
}

/** Calls back once, when the response is over or the client has gone. */
export function onceDone(req: IncomingMessage, res: ServerResponse, callback: () => void): void {
  // A pipelined response that waits its turn has no socket yet, and is not told when that closes.
  if (res.socket) return void res.once('close', callback);
  const { socket } = req;
  if (!closeListeners.has(socket)) {
    closeListeners.set(socket, new Set());
    socket.once('close', () => closeListeners.get(socket)!.forEach((onClose) => onClose()));
  }
  const onClose = (): void => {
    const isFirstCall = closeListeners.get(socket)!.delete(onClose);
    if (isFirstCall) callback();
  };
  closeListeners.get(socket)!.add(onClose);
  res.once('close', onClose);
}

/** For a request whose response is over. Calls back, now or later, if the client leaves before its body ends. */
export function ifUploadIsCut(req: IncomingMessage, callback: () => void): void {
  if (http2StreamOf(req)?.rstCode) return callback();
  if (req.complete) return;
  // Node does not tell a request that has been answered when its socket closes.
  const { socket } = req;
  if (socket.destroyed) return callback();
  const onClose = (): unknown => req.complete || callback();
  socket.once('close', onClose);
  req.once('end', () => socket.off('close', onClose));
}

/** Answers with the status alone, or cuts the connection if it is too late for that. */
export function respondWithError(req: IncomingMessage, res: ServerResponse, status: number): void {
  // Without an error, an HTTP/2 stream would end as if it were whole.
  if (res.headersSent) return void res.destroy(req.httpVersionMajor === 2 ? cutShort() : undefined);
  if (req.httpVersionMajor !== 2) res.statusMessage = STATUS_CODES[status]!;
  res
    .writeHead(status, { 'Content-Type': 'text/plain' })
    .end(status === 404 ? 'no backend found' : STATUS_CODES[status]);
}

/** Passes a 103 Early Hints response on to the client. */
export function sendEarlyHints(
  req: IncomingMessage,
  res: ServerResponse,
  hints: Pick<HyperquextResponse, 'headers' | 'rawHeaders'>,
): void {
  if (res.headersSent || req.httpVersion === '1.0' || !hints.headers.link) return;
  const others = Object.entries(responseHeaders(hints, true)).filter(
    ([name]) => name.toLowerCase() !== 'link',
  );
  try {
    res.writeEarlyHints({ ...Object.fromEntries(others), link: hints.headers.link.split(/,\s*(?=<)/) });
  } catch {
    // Node refuses some Link values, and the response is complete without the hints.
  }
}

export function sendHead(
  req: IncomingMessage,
  res: ServerResponse,
  response: HyperquextResponse,
  headers: HeaderLists,
): void {
  const isHttp2 = req.httpVersionMajor === 2;
  const before = res.getHeaders();
  try {
    for (const name in headers) {
      // Cookies and Vary values that middleware has set are kept beside those of the backend.
      const earlier = /^(set-cookie|vary)$/i.test(name) ? before[name.toLowerCase()] : undefined;
      res.setHeader(
        name,
        earlier === undefined ? headers[name]! : [earlier, headers[name]!].flat().map(String),
      );
    }
    if (!isHttp2) guardDisposition(res);
    if (!isHttp2 && response.statusMessage) res.statusMessage = response.statusMessage;
    res.writeHead(response.statusCode);
  } catch (error) {
    // The error response that follows must not carry the backend's headers.
    for (const name in headers) res.removeHeader(name);
    throw error;
  }
  // Node would keep the head until the first byte of the body, which an event stream may not have yet.
  // `flushHeaders` would write it as UTF-8.
  if (!isHttp2 && !response.complete && !response.readableLength) res.write(NO_BYTES);
}

/**
 * Rewrites a Location that names the backend, so that it names this proxy. `sent` has the X-Forwarded
 * headers.
 */
export function rewriteLocation(
  headers: HeaderLists,
  base: string,
  req: IncomingMessage,
  sent: HeaderLists,
): void {
  const backend = parseLocation(base);
  const host = sent['X-Forwarded-Host'];
  if (!backend || !host) return;
  const { originalUrl = req.url! } = req as { originalUrl?: string };
  const mountedAt = originalUrl.endsWith(req.url!)
    ? originalUrl.slice(0, -req.url!.length)
    : ((req as { baseUrl?: string }).baseUrl ?? '');
  const publicBase = `${String(sent['X-Forwarded-Proto']).split(',')[0]}://${String(host).split(',')[0]}${mountedAt}`;
  const folder = backend.pathname.replace(/\/$/, '');

  for (const [name, value] of Object.entries(headers)) {
    if (!/^(content-)?location$/i.test(name) || typeof value !== 'string') continue;
    const [, origin, rest = ''] = /^((?:https?:)?\/\/[^/?#]*)(.*)$/is.exec(value) ?? [];
    const named = origin && parseLocation(origin, backend.href);
    const isBackend = named && named.protocol === backend.protocol && named.host === backend.host;
    if (isBackend && rest.startsWith(folder) && /^($|[/?#])/.test(rest.slice(folder.length)))
      headers[name] = publicBase + rest.slice(folder.length);
  }
}
