import type { ParsedOptions } from '../../core/toolkit.js';

export type ProxyChoice = string | URL | false | readonly (string | URL)[];

export interface RotateProxiesOptions {
  /**
   * An http, https, socks5 or socks5h proxy with its credentials, or `false` for none. A list is taken
   * in turn, and a function is asked for each attempt.
   * @example ['http://user:password@10.0.0.1:3128', 'socks5h://10.0.0.2:1080']
   */
  proxy?: ProxyChoice | ((options: ParsedOptions) => ProxyChoice | Promise<ProxyChoice>);
}
