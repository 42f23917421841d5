import {
  asError,
  getHeader,
  intercept,
  withHeaders,
  type Decorator,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { originOf } from '../../platform/transport/base-request.js';
import type { Basequest, IncomingMessage, TransportOptions } from '../../platform/transport/types.js';
import { wireSourceOf, withWireSource } from '../../platform/transport/wire-source.js';
import { sendWithChoice, type Choice } from '../turn/choices.js';
import { adaptJar, createCookieJar } from './jar-adapters.js';
import type { CookieOptions } from './options.js';

type JarOption = NonNullable<CookieOptions['jar']>;

/** Returns a function that finds the jar for the `jar` option, and keeps the one that `true` means. */
export function jarFinder(): (option: JarOption) => JarOption {
  let own: JarOption | undefined;
  return (option) => (option === true ? (own ??= createCookieJar()) : option);
}

/** A `cookies` whose uses all have the same jar. */
export function sharedCookies(): Decorator<CookieOptions> {
  const findJar = jarFinder();
  return intercept<CookieOptions>((options, next, context) => {
    if (!options.jar) return next(options);
    const jar = adaptJar(Object(findJar(options.jar)));
    const url = cookieUrl(options);
    const choice: Choice = {
      sets: 'Cookie',
      choose: async () => getHeader(withCookies(options, await jar.read(url)).headers, 'cookie'),
      async learn({ response }) {
        // A redirect further in may have led to another site.
        const sender = !response?.url || response.url === options.href ? url : response.url;
        for (const cookie of response?.headers['set-cookie'] ?? []) await jar.store(cookie, sender);
      },
    };
    // Without `jar`, the stages further in know that the Cookie header is all there is.
    const rest: ParsedOptions & { jar: undefined } = { ...options, jar: undefined };
    return sendWithChoice(choice, rest, next, context);
  });
}

/** Sends the cookies in `jar` and stores those that come back. The jar's store must be synchronous. */
export function cookiequest<Extra>(request: Basequest<Extra>): Basequest<Extra & CookieOptions> {
  const findJar = jarFinder();
  return withWireSource((options, onResponse) => {
    if (!options.jar) return request(options, onResponse);
    const jar = adaptJar(Object(findJar(options.jar)));
    const url = cookieUrl(options);
    const sent = request(withCookies(options, jar.read(url, true) as string), onResponse);
    return sent.prependOnceListener('response', ({ headers }: IncomingMessage) => {
      try {
        for (const cookie of headers['set-cookie'] ?? []) jar.store(cookie, url, true);
      } catch (error) {
        sent.emit('error', asError(error));
      }
    });
  }, wireSourceOf(request));
}

/** The URL that cookies are matched by. A Host header stands in for the host, as it does for the server. */
function cookieUrl(options: TransportOptions): string {
  const host = getHeader(options.headers, 'host');
  return originOf(host ? { protocol: options.protocol, host } : options) + (options.path || '/');
}

/** Adds the jar's cookies after the caller's own, which win where the names are the same. */
function withCookies<Options extends TransportOptions>(options: Options, stored: string): Options {
  if (!stored) return options;
  const given = getHeader(options.headers, 'cookie')?.split(/;[ \t]*/) ?? [];
  const nameOf = (pair: string): string | undefined => pair.split('=', 1)[0];
  const names = new Set(given.map(nameOf));
  const added = stored.split(/;[ \t]*/).filter((pair) => !names.has(nameOf(pair)));
  return withHeaders(options, { Cookie: [...given, ...added].join('; ') });
}
