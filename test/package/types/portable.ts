import hyperquext, { createResponse, devcorators, helpers, HyperquextError } from 'hyperquext';
import type { Decorator, HyperquextResponse, RequestProxy } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { cache, retry } from 'hyperquext/decorators';
import { proxyquest, request } from 'hyperquext/decorquest';
import { createFetch } from 'hyperquext/fetch';
import { each, lines, paginate, sse } from 'hyperquext/streams';

const url = 'http://localhost/';

const bearer: Decorator<{ token?: string }> = devcorators.intercept<{ token?: string }>((options, next) =>
  options.token
    ? next(helpers.withHeaders(options, { authorization: options.token }))
    : createResponse({ statusCode: 401 }),
);

export async function use(): Promise<unknown[]> {
  const req: RequestProxy = hyperquext.post(url, { json: {}, headers: { a: 1 } }).setHeader('b', 'c');
  req
    .on('response', (res) => res.statusCode.toFixed())
    .on('downloadProgress', ({ total }) => total?.toFixed());
  req.pipe(hyperquext.put(url)).end();
  const res: HyperquextResponse = await req.whenResponse();
  const cookies: string[] | undefined = res.headers['set-cookie'];
  const type: string | undefined = res.headers['content-type'];

  bearer(cache(retry(hyperquext))).get(url, { token: 't', maxRetries: 1, cache: 'memory' });
  hyperquext(url, { basequest: proxyquest(request), proxy: url });
  const client = createClient({ throttle: { perSecond: 1 } })
    .use(bearer)
    .extend({ token: 't' });
  // @ts-expect-error The bare client has no such option.
  hyperquext(url, { maxRetries: 1 });
  // @ts-expect-error A misspelt option.
  client(url, { timeuot: 1 });
  // @ts-expect-error The stream's type is not `any`.
  req.nonsense();
  // @ts-expect-error Nor is the response's.
  res.nonsense();

  for await (const line of lines(req)) line.trim();
  for await (const { data } of sse(() => client(url))) data.trim();
  for await (const { value } of each([url], (input) => client(input).text())) value?.trim();
  for await (const page of paginate(client, url, { token: 't' })) page.url.trim();
  const error: unknown = await req.bytes().catch((thrown: unknown) => thrown);
  const known: HyperquextError | undefined = error instanceof HyperquextError ? error : undefined;
  return [cookies, type, known?.code];
}

interface Search {
  page: number;
}

class OwnError extends HyperquextError {
  own = true;
}

export async function everyday(baseUrl: string | undefined, query: Search, error: unknown): Promise<unknown> {
  const client = createClient({ baseUrl }).use(
    devcorators.intercept((options, next) => next({ ...options, maxRetries: 5 })),
    { inside: 'httpErrors' },
  );
  const ours: typeof fetch = createFetch(client);
  if (error instanceof OwnError) return error.own;
  if (error instanceof HyperquextError) {
    if (error.code === 'EHTTPSTATUS') return error.statusCode.toFixed();
    if (error.code === 'ESCHEMA') return error.issues[0]?.message;
    // @ts-expect-error There is no such code.
    return error.code === 'EHTTPSTATE';
  }
  return [
    ours,
    new OwnError('MINE', ''),
    new Blob([await client(url, { query, retry: 2, maxRetries: undefined }).bytes()]),
  ];
}
