// A target in angle brackets, a parameter with its value, or the comma between two links.
const TOKEN = /<([^<>]*)>|([^\s;,=<"]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s;,]*)))?|(,)/g;

/** The target of the first link with this relation (RFC 8288). */
export function findLink(header: string | undefined, relation: string): string | undefined {
  let target: string | undefined;
  for (const [, reference, name, quoted, bare, comma] of header?.matchAll(TOKEN) ?? []) {
    if (reference !== undefined || comma) target = reference;
    else if (target !== undefined && name!.toLowerCase() === 'rel') {
      if ((quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes(relation)) return target;
      // Only a link's first `rel` counts.
      target = undefined;
    }
  }
  return undefined;
}
