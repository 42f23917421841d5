// Brings patterns and paths into one spelling, and compares them.

// That spelling never has these two characters, which leaves `*` and `$` free to stand for themselves.
const WILDCARD = ' ';
const END = '#';

const ESCAPED_OR_UNSAFE = /%[\da-f]{2}|[^\w.~!$%&()*+,/:;=?@-]+/gi;
const SAME_WHEN_ESCAPED = /[\w.~*$-]/;

export interface Target {
  path: string;
  /** For a pattern that spells out a query. */
  withPlainQuery: string;
}

export function patternOf(written: string): string {
  const isAnchored = written.endsWith('$');
  const pieces = (isAnchored ? written.slice(0, -1) : written).split('*').map(inOneEscaping);
  return withPlainQuery(pieces.join(WILDCARD)) + (isAnchored ? END : '');
}

export function targetOf(requested: string): Target {
  const path = withoutDotSegments(inOneEscaping(requested.split('#', 1)[0]!)) + END;
  return { path, withPlainQuery: withPlainQuery(path) };
}

/** The earliest place for each piece leaves the most room for the rest, so none is ever tried twice. */
export function matches(pattern: string, target: Target): boolean {
  const path = pattern.includes('?') ? target.withPlainQuery : target.path;
  if (!pattern.includes(WILDCARD)) return path.startsWith(pattern);
  const [start = '', ...pieces] = pattern.split(WILDCARD);
  if (!path.startsWith(start)) return false;
  let position = start.length;
  for (const piece of pieces) {
    const found = path.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return true;
}

function inOneEscaping(text: string): string {
  return text.replace(ESCAPED_OR_UNSAFE, (found) => {
    if (!found.startsWith('%')) return Buffer.from(found).toString('hex').toUpperCase().replace(/../g, '%$&');
    const character = String.fromCharCode(parseInt(found.slice(1), 16));
    return SAME_WHEN_ESCAPED.test(character) ? character : found.toUpperCase();
  });
}

/** RFC 9309 has a URL within a query match whether it is escaped or not. */
function withPlainQuery(text: string): string {
  return text.replace(/\?.*/, (query) => query.replace(/%2F|%3A/g, decodeURIComponent));
}

/** `pathAsIs` leaves them in, and the server resolves them. */
function withoutDotSegments(path: string): string {
  const anyOrigin = 'http://origin';
  return path.startsWith('/') && path.includes('/.')
    ? new URL(anyOrigin + path).href.slice(anyOrigin.length)
    : path;
}
