import { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { Duplex, PassThrough, type Readable, type Writable } from 'node:stream';
import { asError, ignore, invalid } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { hasBody, ifUploadIsCut, isClientGone, onceDone, respondWithError } from './client-side.js';
import { relay, type ProxiedRequest, type ReverseProxyOptions } from './relay.js';
import { isBodyOnSocket, tunnelOnUpgrade, reparseAsPlainRequest, createResponseOnSocket } from './upgrade.js';

export type { ReverseProxyOptions };

/** `host:port`, or a URL whose path goes before the request's. Nothing means that there is no route. */
export type Address = string | URL | null | undefined | false;

export type Resolved = (error: unknown, address?: Address) => void;

/** A function answers by its result, by a promise, or, if it takes a second parameter, by calling that. */
export type Target =
  string | URL | ((req: IncomingMessage, done: Resolved) => Address | Promise<Address | void> | void);

export interface ReverseProxyEvents {
  request: [req: IncomingMessage, res: ServerResponse];
  route: [req: IncomingMessage, address: string];
  /** A request has failed. `error.status` is what the client is told. */
  proxyError: [error: Error & { status: number }, req: IncomingMessage];
}

export interface ReverseProxy extends EventEmitter<ReverseProxyEvents> {
  /** A request listener, which is also connect and Express middleware. */
  handler(): (
    req: IncomingMessage | Http2ServerRequest,
    res: ServerResponse | Http2ServerResponse,
    next?: (error: unknown) => void,
  ) => void;
  /** A listener for the server's `upgrade` event. */
  upgrade(): (req: IncomingMessage, socket: Duplex, head: Buffer) => void;
  /** A stream to write the request body to and read the response body from. The head is set on `res`. */
  duplex(req: IncomingMessage, res: ServerResponse): Duplex;
  /** Relays to this address, without routing. */
  proxy(
    req: IncomingMessage,
    res: ServerResponse,
    address: string | URL,
    input?: Readable,
    output?: Writable,
  ): void;
  resolve(req: IncomingMessage, done: Resolved): void;
}

/**
 * A streaming reverse proxy.
 * @example http.createServer(reverseProxy('http://127.0.0.1:3000').handler()).listen(8080);
 */
export function reverseProxy(target: Target, options: ReverseProxyOptions = {}): ReverseProxy {
  if (!target) throw invalid('reverseProxy needs an address, or a function that finds one');
  const events = new EventEmitter<ReverseProxyEvents>();

  function resolve(req: IncomingMessage, done: Resolved): void {
    if (typeof target !== 'function') return done(null, target);
    new Promise<Address | void>((found, failed) => {
      const result = target(req, (error, address) => (error ? failed(error) : found(address)));
      Promise.resolve(result).then(target.length < 2 ? found : ignore, failed);
    }).then(
      (address) => done(null, address as Address),
      (error: unknown) => done(error ?? new Error('the router failed')),
    );
  }

  function createProxiedRequest(
    req: IncomingMessage,
    res: ServerResponse,
    next?: (error: unknown) => void,
  ): ProxiedRequest {
    function fail(status: number, cause: Error): void {
      if (isClientGone(req, res)) return;
      // Express shows the message of an error to the client, so the details go in the cause.
      const { code = 'EROUTE' } = cause as { code?: string };
      const error = Object.assign(
        new HyperquextError(
          code,
          code === 'ENOTREPLAYABLE' ? cause.message : `the proxy failed with ${status}`,
          { cause },
        ),
        { status, statusCode: status },
      );
      events.emit('proxyError', error, req);
      if (next && !res.headersSent) next(error);
      else respondWithError(req, res, status);
    }
    return { req, res, fail };
  }

  function route(
    proxied: ProxiedRequest,
    send = (address: string): unknown => relay(proxied, address, options),
  ): void {
    events.emit('request', proxied.req, proxied.res);
    resolve(proxied.req, (error, address) => {
      if (error) return proxied.fail(500, asError(error));
      if (!address) return proxied.fail(404, new HyperquextError('ENOROUTE', 'no backend found'));
      events.emit('route', proxied.req, String(address));
      send(String(address));
    });
  }

  return Object.assign(events, {
    resolve,
    handler: () => (req, res, next) =>
      route(createProxiedRequest(req as IncomingMessage, res as ServerResponse, next)),
    proxy(req, res, address, input, output) {
      relay({ ...createProxiedRequest(req, res), input, output }, String(address), options);
    },
    duplex(req, res) {
      const [input, output] = [new PassThrough(), new PassThrough()];
      // A failure is answered on `res`, so the stream has none to report.
      const duplex = Duplex.from({ writable: input, readable: output }).on('error', ignore);
      const close = (): void => void duplex.destroy();
      onceDone(req, res, () => {
        const isBeingRead = hasBody(req) && input.readableFlowing !== null && !input.readableEnded;
        if (!isBeingRead) return close();
        input.once('end', close);
        ifUploadIsCut(req, close);
      });
      const proxied = createProxiedRequest(req, res);
      function fail(status: number, error: Error): void {
        proxied.fail(status, error);
        input.resume();
      }
      route({ ...proxied, input, output, fail });
      return duplex;
    },
    upgrade: () => (req, socket, head) => {
      // After an upgrade to HTTP/2 the client could reach paths that the router never saw.
      const upgrade = /\bh2c\b/i.test(req.headers.upgrade!) ? undefined : req.headers.upgrade;
      if (!upgrade && hasBody(req) && isBodyOnSocket(req))
        return reparseAsPlainRequest(req, socket, head, (plain, res) =>
          route(createProxiedRequest(plain, res)),
        );
      const proxied = { ...createProxiedRequest(req, createResponseOnSocket(req, socket)), upgrade };
      if (upgrade && hasBody(req)) {
        return proxied.fail(400, invalid('an upgrade request cannot have a body'));
      }
      route(proxied, (address) => {
        const upstream = relay(proxied, address, options);
        if (upstream) tunnelOnUpgrade(upstream, proxied.res, head);
      });
    },
  } satisfies Omit<ReverseProxy, keyof EventEmitter>);
}

/** Relays one request to an address, with the default options. */
reverseProxy.proxy = (
  req: IncomingMessage,
  res: ServerResponse,
  address: string | URL,
  input?: Readable,
  output?: Writable,
): void => reverseProxy(address).proxy(req, res, address, input, output);
