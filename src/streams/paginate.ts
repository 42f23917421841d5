import {
  escapeHeaderBytes,
  mergeHeaders,
  nameRequest,
  parseJson,
  parseLocation,
  textOf,
  type HyperquextResponse,
  type ParsedOptions,
  type RequestFunction,
  type RequestMembers,
  type RequestOptions,
  type RequestProxy,
} from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { findLink } from './link-header.js';
import { BufferedGenerator } from './buffered-generator.js';

/** A response that has been read whole, so its methods can be called any number of times. */
export interface Page extends Pick<RequestMembers, 'bytes' | 'text' | 'json'> {
  url: string;
  res: HyperquextResponse;
}

type NextPage = string | URL | null | undefined | false;

export interface PaginateOptions extends RequestOptions {
  /** Names the next page, relative to this one, or nothing at the end. Default: the Link header's `next`. */
  next?: (page: Page) => NextPage | Promise<NextPage>;
  /** Stop after this many pages. */
  maxPages?: number;
}

// These are set explicitly, because a client's defaults would fill in any that were left out.
const NO_CREDENTIALS = { authorization: undefined, cookie: undefined, host: undefined };
const NO_BEARER = { bearer: false };

/**
 * Yields one page after another. Each is requested only when the loop asks for it.
 * @example for await (const page of paginate(client, '/issues')) console.log(await page.json());
 */
export function paginate<Extra>(
  request: RequestFunction<Extra>,
  url: string | URL,
  given?: PaginateOptions & NoInfer<Extra>,
): AsyncGenerator<Page, void, undefined> {
  let current: RequestProxy | undefined;
  const send = (uri: string, options: RequestOptions): RequestProxy =>
    (current = (request as RequestFunction)(uri, options));
  const pages = pagesFrom(send, url, given);
  return new BufferedGenerator<Page>(undefined, {
    async fill(items) {
      const { done, value } = await pages.next();
      if (!done) items.push(value);
      return !done;
    },
    close() {
      current?.abort();
      return pages.return();
    },
  });
}

async function* pagesFrom(
  send: (uri: string, options: RequestOptions) => RequestProxy,
  url: string | URL,
  given: PaginateOptions | undefined,
): AsyncGenerator<Page, void, undefined> {
  const { next = nextByLink, maxPages = Infinity, ...options } = given ?? {};

  const seen = new Set<string>();
  let firstRequest: ParsedOptions | undefined;
  let [uri, pageOptions]: [string, RequestOptions] = [String(url), options];

  while (seen.size < maxPages) {
    const req = send(uri, pageOptions);
    const bytes = await req.bytes();
    const { reqopts } = req;
    const res = req.res!;
    const fail = (code: string, reason: string): Error =>
      nameRequest(Object.assign(new HyperquextError(code, reason), { statusCode: res.statusCode }), reqopts);
    if (res.statusCode >= 300)
      throw fail('EHTTPSTATUS', `the server answered ${res.statusCode} in place of a page`);
    firstRequest ??= reqopts;
    seen.add(reqopts.href);

    const text = async (): Promise<string> => textOf(bytes, res, reqopts);
    const page: Page = {
      url: res.url,
      res,
      bytes: async () => bytes,
      text,
      json: async (schema) => parseJson(bytes, res, reqopts, schema),
    };
    yield page;

    const nextUrl = seen.size < maxPages && (await next(page));
    if (!nextUrl) return;
    const target = parseLocation(String(nextUrl), res.url);
    if (!target) throw fail('EREDIRECT', 'the next page is not an http or https URL');
    if (seen.has(target.href)) throw fail('ELOOP', 'the next page is one that has been read');
    uri = target.href;
    const isSameOrigin = target.protocol === firstRequest.protocol && target.host === firstRequest.host;
    pageOptions = isSameOrigin
      ? { ...options, query: null, auth: firstRequest.auth }
      : {
          ...options,
          ...NO_BEARER,
          query: null,
          auth: null,
          socketPath: '',
          servername: undefined,
          headers: { ...mergeHeaders({}, options.headers), ...NO_CREDENTIALS },
        };
  }
}

function nextByLink({ res }: Page): string | undefined {
  const target = findLink(res.headers.link, 'next');
  return target && escapeHeaderBytes(target);
}
