export interface DnsCacheOptions {
  /** The milliseconds for which the addresses of a name are kept. `true` is 60 000. A browser has its own. */
  dnsCache?: boolean | number;
}
