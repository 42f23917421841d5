// Reads the lines of robots.txt, with the typing slips that Google's matcher forgives.

export type Field = 'user-agent' | 'allow' | 'disallow' | 'crawl-delay';

/** Only the start of a name counts, so `Disallowed` is read too. */
const SPELLINGS: [Field, RegExp][] = [
  ['disallow', /^(?:diss?all?ow|diasllow|disallaw)/i],
  ['allow', /^allow/i],
  ['user-agent', /^user[- ]?agent/i],
  ['crawl-delay', /^crawl[- ]?delay/i],
];
/** A colon after a slash is part of a path. */
const AFTER_COLON = /^[^:/]*:(.*)/;
/** Without a colon, more than one word is taken for prose. */
const ONE_MORE_WORD = /^\S*\s+(\S+)$/;

/** The lines that bear on crawling. The text must be ASCII, since `trim` takes the byte A0 for a space. */
export function* linesOf(text: string): Generator<[field: Field, value: string]> {
  for (const [withComment] of text.matchAll(/[^\r\n]+/g)) {
    const line = withComment.split('#', 1)[0]!.trim();
    const [field, spelling] = SPELLINGS.find(([, known]) => known.test(line)) ?? [];
    if (!field || !spelling) continue;
    const rest = line.replace(spelling, '');
    const value = (AFTER_COLON.exec(rest) ?? ONE_MORE_WORD.exec(rest))?.[1];
    if (value !== undefined) yield [field, value.trim()];
  }
}
