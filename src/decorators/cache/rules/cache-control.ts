/** The directives by lower-case name. One without a value has `''`. */
export type Directives = Map<string, string>;

/** If a directive is repeated, its first value counts. */
export function parseCacheControl(header: string | undefined): Directives {
  const directives: Directives = new Map();
  for (const [, name, quoted, token] of header?.matchAll(
    /([^\s,;="]+)(?:=(?:"((?:[^"\\]|\\.)*)"?|([^\s,;]*)))?/g,
  ) ?? []) {
    if (!directives.has(name!.toLowerCase())) directives.set(name!.toLowerCase(), quoted ?? token ?? '');
  }
  return directives;
}

/** A directive's seconds as milliseconds. One that is there but is no number counts as 0. */
export function duration(directives: Directives, name: string): number | undefined {
  const value = directives.get(name);
  if (value === undefined) return undefined;
  return /^\d+$/.test(value) ? Math.min(Number(value), 2 ** 31) * 1000 : 0;
}
