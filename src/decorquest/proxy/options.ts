export interface ProxyOptions {
  /**
   * An http, https, socks5 or socks5h proxy, with its credentials. `false` is none.
   * @example 'socks5h://user:password@127.0.0.1:1080'
   */
  proxy?: string | URL | false;
}
