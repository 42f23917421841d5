import { TextDecoder } from 'node:util';
import type { Server } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import {
  callOf,
  collect,
  createBareClient,
  endUntouchedUpload,
  getHeader,
  intercept,
  withHeaders,
  withHidden,
  type ParsedOptions,
  type RequestOptions,
  type RequestProxy,
} from '../core/toolkit.js';
import { defaultBasequest } from '../decorquest/default-basequest.js';
import { originOf } from '../platform/transport/base-request.js';
import { nextTick } from '../platform/index.js';
import type { ResponseHeaders } from '../platform/transport/types.js';
import { ensureListening, type ServerOrHandler } from './test-listener.js';

export interface ServertestOptions extends RequestOptions {
  /** What `body` becomes. Default: a Buffer. */
  encoding?: 'utf8' | 'json';
}

export interface ServertestResponse {
  statusCode: number;
  headers: ResponseHeaders;
  /** A Buffer, a string or parsed JSON, by `encoding`. */
  body: unknown;
}

/** If the body is not the JSON that was asked for, `error.response` has it as text. */
export type ServertestCallback = (
  error: (Error & { response?: ServertestResponse }) | null,
  response: ServertestResponse,
) => void;

export type ServertestStream = RequestProxy & {
  /** The response that a callback would get. It ends an upload that nobody has written to. */
  result(): Promise<ServertestResponse>;
};

const bare = createBareClient(defaultBasequest);

/**
 * Makes one request to a server, which listens on loopback for as long as that takes.
 * @example const { statusCode, body } = await servertest(app, '/users', { encoding: 'json' }).result();
 */
export function servertest(
  server: ServerOrHandler,
  uri: string,
  callback?: ServertestCallback,
): ServertestStream;
export function servertest(
  server: ServerOrHandler,
  uri: string,
  options?: ServertestOptions,
  callback?: ServertestCallback,
): ServertestStream;
export function servertest(
  server: ServerOrHandler,
  uri: string,
  third?: ServertestOptions | ServertestCallback,
  fourth?: ServertestCallback,
): ServertestStream {
  const [options = {}, callback] = typeof third === 'function' ? [{}, third] : [third ?? undefined, fourth];
  const { encoding, maxBytes } = options as ServertestOptions;
  const { server: listening, release } = ensureListening(server);

  const request = intercept(async (parsed, next) => {
    const wantsJson = encoding === 'json' && !getHeader(parsed.headers, 'accept');
    return next(
      optionsForServer(
        await listening,
        wantsJson ? withHeaders(parsed, { Accept: 'application/json' }) : parsed,
      ),
    );
  })(bare);
  const req = request(uri[0] === '/' ? uri : `/${uri}`, options);
  // The connection closes even if nobody reads the response.
  req.on('close', release).on('request', (sent) => sent.on('close', release));
  const { stream } = callOf(req)!;

  let result: Promise<ServertestResponse> | undefined;
  const read = (): Promise<ServertestResponse> =>
    (result ??= collect(stream, maxBytes)
      .finally(release)
      .then((body) => toResponse(req, body.copy(), encoding)));
  if (callback) {
    // Called outside the promise, so that an assertion that throws in it is not swallowed.
    read().then(
      (response) => nextTick(() => callback(null, response)),
      (error: Error) => nextTick(() => (callback as (error: Error) => void)(error)),
    );
  }
  return Object.assign(req, {
    result() {
      endUntouchedUpload(stream);
      return read();
    },
  });
}

function optionsForServer(server: Server, options: ParsedOptions): RequestOptions {
  const address = server.address()!;
  const secure = server instanceof TlsServer;
  const { address: host = 'localhost', port = null } = typeof address === 'string' ? {} : address;
  const hostname = host === '::' ? 'localhost' : host === '0.0.0.0' ? '127.0.0.1' : host;
  return {
    // The server is the caller's own, so its certificate is checked only against a `ca` that is given.
    ...(secure && !options.ca && { rejectUnauthorized: false }),
    ...(typeof address === 'string' && { socketPath: address }),
    ...options,
    uri: originOf({ protocol: secure ? 'https:' : 'http:', hostname, port }) + options.uri,
  };
}

function toResponse(
  { res }: RequestProxy,
  bytes: Buffer,
  encoding: ServertestOptions['encoding'],
): ServertestResponse {
  const response = {
    statusCode: res!.statusCode,
    headers: res!.headers,
    body: encoding ? bytes.toString() : bytes,
  };
  if (encoding !== 'json') return response;
  try {
    return { ...response, body: JSON.parse(new TextDecoder().decode(bytes)) };
  } catch (error) {
    throw withHidden(error as Error, { response });
  }
}
