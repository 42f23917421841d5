// While a plugin's function runs, `parseArgs` gathers the proxies made from the options it gave it.
// The list hangs on the headers, which a plugin's shallow copies of the options share.
import type { RequestOptions } from './options.js';
import type { ProxyStream } from './request-proxy.js';
import type { RequestProxy } from './types.js';

export const SIBLINGS = Symbol.for('hyperquext.siblings');

export function noteSibling(options: RequestOptions | undefined, proxy: ProxyStream): RequestProxy {
  (options?.headers as { [SIBLINGS]?: ProxyStream[] } | undefined)?.[SIBLINGS]?.push(proxy);
  return proxy as unknown as RequestProxy;
}
