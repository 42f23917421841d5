import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import {
  asError,
  createBareClient,
  invalid,
  type HyperquextResponse,
  type RequestFunction,
  type RequestOptions,
  type RequestProxy,
  type Timeouts,
} from '../core/toolkit.js';
import { defaultBasequest } from '../decorquest/default-basequest.js';
import { HyperquextError } from '../platform/error.js';
import { afterReading } from '../platform/index.js';
import { requestHeaders, responseHeaders, type HeaderLists } from './forwarded-headers.js';
import { hasBody, hasLeft, onceDone, relocate, sendEarlyHints, sendHead } from './client-side.js';

export interface ReverseProxyOptions {
  /** As the client's option, so a number is the idle timeout. Default: 30 s to connect, 120 s to the head. */
  timeout?: number | Timeouts;
  /** Send the backend's own name as Host, in place of the one that the client asked for. */
  changeOrigin?: boolean;
  /** Keep the X-Forwarded and Forwarded headers that come in. Set it only behind a proxy of your own. */
  trustForwarded?: boolean;
  /** The client that calls the backend, for retries, a cache or TLS options. */
  request?: RequestFunction;
}

/** One request on its way through. */
export interface Passage {
  req: IncomingMessage;
  res: ServerResponse;
  /** Read in place of `req`. */
  input?: Readable | undefined;
  /** Written to in place of `res`. */
  output?: Writable | undefined;
  /** Asks the backend for this protocol. */
  upgrade?: string | undefined;
  fail(status: number, error: Error): void;
}

const bare = createBareClient(defaultBasequest);
const DEFAULT_TIMEOUT = { connect: 30_000, response: 120_000 };

/** Returns the request to the backend if it is made at once, as that for an upgrade always is. */
export function relay(
  passage: Passage,
  address: string,
  settings: ReverseProxyOptions,
): RequestProxy | undefined {
  const { req, res, input = req, fail } = passage;
  // The client may have left while the route was being found.
  if (hasLeft(req, res)) return undefined;
  if (hasBody(req) && input === req && (req.readableDidRead || req.readableEnded)) {
    return void fail(
      500,
      new HyperquextError(
        'ENOTREPLAYABLE',
        'the request body has already been read: mount the proxy before any body parser',
      ),
    );
  }
  // Of a request for a whole URL only the path counts, so it cannot choose the host.
  const path = req.url![0] === '/' ? req.url! : req.url!.replace(/^https?:\/\/[^/?]*\/?/i, '/');
  if (path[0] !== '/') return void fail(400, invalid('the request target is not a path'));

  const base = (address.includes('://') ? address : `http://${address}`)
    .replace(/^ws(s?:)/i, 'http$1')
    .replace(/\/$/, '');
  const sends = hasBody(req) || (input !== req && !/^(GET|HEAD|DELETE|OPTIONS)$/.test(req.method!));
  const options = optionsFor(passage, base, sends, settings);
  const send = (): RequestProxy =>
    join(passage, (settings.request ?? bare)(base + path, options), base, options, settings);
  if (sends || req.method !== 'GET' || passage.upgrade || settings.request) return send();
  // Requests that came in together go on together, which wakes the backend less often.
  afterReading(() => hasLeft(req, res) || send());
  return undefined;
}

/** Ties the request to the backend to the one from the client, both ways. */
function join(
  passage: Passage,
  upstream: RequestProxy,
  base: string,
  { headers: sentHeaders, duplex: sends }: RequestOptions,
  { changeOrigin }: ReverseProxyOptions,
): RequestProxy {
  const { req, res, input = req, output = res, fail } = passage;

  upstream.on('request', (sent) =>
    sent.on(
      'information',
      (head: HyperquextResponse) => head.statusCode === 103 && sendEarlyHints(req, res, head),
    ),
  );

  upstream.on('error', (error) => fail(error.code === 'ETIMEDOUT' ? 504 : 502, error));
  upstream.on('response', (response) => {
    try {
      const headers = responseHeaders(response, output !== res, req.httpVersionMajor !== 2);
      if (changeOrigin) relocate(headers, base, req, sentHeaders as HeaderLists);
      sendHead(req, res, response, headers);
    } catch (error) {
      return void upstream.destroy(asError(error));
    }

    response.pipe(output);
  });
  onceDone(req, res, () => {
    upstream.abort();
    // What the backend did not want is let go by, so that the client gets to read the answer.
    if (sends) input.unpipe(upstream).resume();
  });
  if (sends) input.pipe(upstream);
  return upstream;
}

function optionsFor(
  { req, input, upgrade }: Passage,
  base: string,
  sends: boolean,
  settings: ReverseProxyOptions,
): RequestOptions {
  const { changeOrigin, trustForwarded, timeout = DEFAULT_TIMEOUT } = settings;
  const headers = requestHeaders(req, { changeOrigin, trustForwarded, filtered: (input ?? req) !== req });
  const options: RequestOptions = {
    method: req.method!,
    headers,
    timeout,
    duplex: sends,
    pathAsIs: true,
    keepAlive: !upgrade,
    // Whoever is in front of us could read a repaired response in another way.
    lenient: false,
    insecureHTTPParser: false,
  };
  if (!sends) options.payload = null;
  if (base.startsWith('https:') && URL.canParse(base)) {
    // Node would check the backend's certificate against Host, which the client chooses.
    const name = new URL(base).hostname;
    options.servername = name[0] === '[' || isIP(name) ? '' : name;
  }
  if (settings.request)
    for (const name of ['user-agent', 'accept'])
      if (!req.headers[name]) Object.assign(headers, { [name]: undefined });
  if (upgrade) Object.assign(headers, { Connection: 'Upgrade', Upgrade: upgrade });
  // A relay hands on what it is given, whatever the client would do for itself.
  if (settings.request)
    Object.assign(
      options,
      {
        followRedirects: false,
        metaRefresh: false,
        decompress: false,
        throwHttpErrors: false,
        jar: false,
        cacheShared: true,
      },
      upgrade && { cache: false },
    );
  return options;
}
