// While a plugin's function runs, `parseArgs` gathers the proxies made from the options it gave it.
// The list hangs on the headers, which a plugin's shallow copies of the options share.
import type { CallStream } from '../core/call.js';
import type { RequestOptions } from '../core/request/options.js';
import type { RequestProxy } from '../core/types.js';

export const SIBLINGS = Symbol.for('hyperquext.siblings');

export function noteSibling(options: RequestOptions | undefined, proxy: CallStream): RequestProxy {
  (options?.headers as { [SIBLINGS]?: CallStream[] } | undefined)?.[SIBLINGS]?.push(proxy);
  return proxy as unknown as RequestProxy;
}
