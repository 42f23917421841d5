import { invalid } from '../../core/toolkit.js';

export interface ProxyOptions {
  /**
   * An http, https, socks5 or socks5h proxy, with its credentials. `false` is none.
   * @example 'socks5h://user:password@127.0.0.1:1080'
   */
  proxy?: string | URL | false;
}
export function parseProxy(proxy: string | URL): URL {
  if (Array.isArray(proxy) || typeof proxy === 'function')
    throw invalid('proxy as a list or a function needs createClient, or rotateProxies');
  const address = String(proxy);
  const url = address.includes('://') ? address : `http://${address}`;
  // The parser's own error would quote the password.
  if (!URL.canParse(url)) throw invalid('proxy is not a valid URL');
  return new URL(url);
}
