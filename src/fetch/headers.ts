/** The headers as fetch checks and joins them, each under the spelling that it was first given in. */
export function headersOf(given: HeadersInit = {}): Record<string, string> {
  // An iterable may be good for one pass only.
  const pairs = Symbol.iterator in given ? [...given] : Object.entries(given);
  const joined = new Headers(pairs);
  const spelt: Record<string, string> = {};
  for (const [name] of pairs) {
    const value = joined.get(name);
    if (value !== null) spelt[name] = value;
    joined.delete(name);
  }
  return spelt;
}

export function dropHeaders(headers: Record<string, string>, names: RegExp): void {
  for (const name in headers) if (names.test(name)) delete headers[name];
}
