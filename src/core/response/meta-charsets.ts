// Markup is passed over piece by piece, as the HTML tokenizer does, so that nothing inside a piece is
// taken for a tag. The pieces are a comment; an element whose content is text; a tag; and `<!`, `<?` or `</`
// with anything else.
const MARKUP =
  /<!--(?:-?>|.*?(?:--!?>|$))|<(script|style|title|textarea|xmp|iframe|noembed|noframes)[\s/>].*?(?:<\/\1[\s/>]|$)|<(\/?[a-z][^\s/>]*)((?:=\s*(?:"[^"]*"?|'[^']*'?|[^\s>]*)|[^>])*)(>?)|<[!?/][^>]*/gis;

/** The encoding label of each `<meta>` in the start of a page, where it has one. */
export function* metaCharsets(start: string): Generator<string | undefined> {
  for (const [, , tag, attributes, end] of start.matchAll(MARKUP)) {
    // A tag that is cut off could name iso-8859-1 for iso-8859-15.
    if (!end || tag!.toLowerCase() !== 'meta') continue;
    const values: Record<string, string | undefined> = {};
    for (const [, name, value] of attributes!.matchAll(/([^\s=/]+)(?:\s*=\s*("[^"]*"?|'[^']*'?|\S*))?/g)) {
      values[name!.toLowerCase()] ??= value?.replace(/^["']|["'/]$/g, '');
    }
    yield values.charset;
    if (/^content-type$/i.test(values['http-equiv']!))
      yield /charset\s*=\s*["']?([^\s"';]+)/i.exec(values.content!)?.[1];
  }
}
