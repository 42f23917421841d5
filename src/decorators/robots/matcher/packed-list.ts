// A list as one new string, which takes little memory and keeps no slice of the file alive.

/** It stands before and after each item. */
export const SEPARATOR = '\n';

export function packed(items: string[]): string {
  return items.length ? ['', ...items, ''].join(SEPARATOR) : '';
}

export function unpacked(list: string): string[] {
  return list.split(SEPARATOR);
}
