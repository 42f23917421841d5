import type { UrlParts } from '../interface.js';

/** Whether the browser reads it by itself, with no server. */
export function isLocalUrl(uri: string): boolean {
  return /^(data|blob):/i.test(uri);
}

export function parseUrl(uri: string, base?: string): UrlParts {
  const url = new URL(uri, base);
  if (!new URL('http://a/:1').port) return url;
  // React Native's URL looks for the host, the port and the login in the path too, and escapes nothing.
  const { protocol, host, hostname, port, username, password } = new URL(
    /^[^/]*\/\/[^/?#]*/.exec(url.href)![0],
  );
  const pathname = url.pathname.replace(/[^!-~]+/g, encodeURI);
  return { protocol, host, hostname, port, username, password, pathname, search: url.search };
}
