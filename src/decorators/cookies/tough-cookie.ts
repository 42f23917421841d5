export interface StoredCookie {
  key: string;
  value: string;
  path: string;
  domain: string | null;
  maxAge: unknown;
  expires: unknown;
  hostOnly: boolean;
  pathIsDefault: boolean | null;
  secure: boolean;
  httpOnly: boolean;
  expiryTime(): number | undefined;
  cookieString(): string;
}

/** The methods of a tough-cookie jar that are used. */
export interface ToughCookieJar {
  enableLooseMode?: boolean;
  getCookieString(url: string): Promise<string>;
  getCookieStringSync(url: string): string;
  getCookies?(url: string): Promise<StoredCookie[]>;
  getCookiesSync?(url: string): StoredCookie[];
  setCookie(cookie: string | StoredCookie, url: string, options: object): Promise<unknown>;
  setCookieSync(cookie: string | StoredCookie, url: string, options: object): StoredCookie | undefined;
}
