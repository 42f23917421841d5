export interface CookieOptions {
  /**
   * A tough-cookie or `cookiejar` jar, or `true` for one that belongs to the decorated function.
   * In a browser only `true` works, and means the browser's own cookies.
   */
  jar?: boolean | { setCookie(...args: never[]): unknown };
}
