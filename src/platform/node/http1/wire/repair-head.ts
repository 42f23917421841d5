// Rewrites a sloppy head as a well-formed one, so that the parser can stay strict.
import { malformed, transferCodingFault } from './framing.js';

const WELL_FORMED =
  /^HTTP\/1\.[01] \d{3}(?: [\t -~\x80-\xff]*)?\r\n(?:[\w!#$%&'*+.^`|~-]+:[\t -~\x80-\xff]*\r\n)*\r\n$/;
const FRAMING_LINE =
  /\n(?:content-length: *(\d{1,15})\r|transfer-encoding: *(chunked)\r|content-length:|transfer-encoding:)/gi;
const FRAMING_NAME = /^(content-length|transfer-encoding)$/i;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROL = /[^\t -~\x80-\xff]/g;

/** The length of the body, or how else it ends. */
export type Framing = number | 'chunked' | 'close';

type Field = [name: string, value: string];

export interface RepairedHead {
  text: string;
  framing: Framing;
  /** The headers with the control bytes that `text` lacks. */
  rawHeaders: string[];
}

/** Undefined if the head needs repair. */
export function framingIfWellFormed(head: string): Framing | undefined {
  if (!WELL_FORMED.test(head)) return undefined;
  FRAMING_LINE.lastIndex = 0;
  const [line, length, chunked] = FRAMING_LINE.exec(head) ?? [];
  if (!line) return 'close';
  if (FRAMING_LINE.test(head)) return undefined;
  if (length) return Number(length);
  return chunked ? 'chunked' : undefined;
}

/** Throws if the head is ambiguous, so that two parsers could disagree about where the body ends. */
export function repairHead(head: string, asksForCodings: boolean): RepairedHead {
  if (head.includes('\0')) throw malformed('INVALID_HEADER_TOKEN', 'its head holds a NUL byte');
  if (/\r(content-length|transfer-encoding)/i.test(head))
    throw malformed('LF_EXPECTED', 'a bare CR hides where its body ends');
  // Among lines that end in the usual way, some programs take this one for the blank line and some read on.
  if (head.endsWith('\r\r\n') && !head.endsWith('\r\r\n', head.lastIndexOf('\n', head.length - 2) + 1))
    throw malformed('LF_EXPECTED', 'a line of bare CRs hides where its head ends');
  const [statusLine = '', ...lines] = head.split('\n');
  const [, version, code, reason] = /^HTTP\/(\d(?:\.\d)?)[ \t]+(\d{3})(?!\d)(.*)/is.exec(statusLine) ?? [];
  if (!code) throw malformed('INVALID_STATUS', 'its status line has no version and three-digit status');

  const [fields, framing] = withOneFraming(fieldsOf(lines), asksForCodings);
  const start = `HTTP/${Number(version) > 1 ? '1.1' : '1.0'} ${code} ${trimmed(reason!)}`;
  const text = [start, ...fields.map((field) => field.join(': ')), '', ''].map((line) =>
    line.replace(CONTROL, '?'),
  );
  return { text: text.join('\r\n'), framing, rawHeaders: fields.flat() };
}

/** Not `trim`, which takes the byte A0 for a space. */
function trimmed(text: string): string {
  let [from, to] = [0, text.length];
  while (from < to && ' \t\r'.includes(text[from]!)) from++;
  while (from < to && ' \t\r'.includes(text[to - 1]!)) to--;
  return text.slice(from, to).replaceAll('\r', ' ');
}

function fieldsOf(lines: string[]): Field[] {
  const fields: Field[] = [];
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (/^[ \t]/.test(line)) {
      const [last, more] = [fields.at(-1), trimmed(line)];
      if (last && more) last[1] += last[1] ? ` ${more}` : more;
    } else fields.push([trimmed(line.slice(0, Math.max(colon, 0))), trimmed(line.slice(colon + 1))]);
  }
  // As in a browser, a line that is no header is passed over.
  return fields.filter(([name]) => TOKEN.test(name));
}

function withOneFraming(fields: Field[], asksForCodings: boolean): [Field[], Framing] {
  const listed = (wanted: string): string[] =>
    fields.flatMap(([name, value]) => (name.toLowerCase() === wanted ? value.split(',').map(trimmed) : []));
  const others = fields.filter(([name]) => !FRAMING_NAME.test(name));

  const codings = listed('transfer-encoding').filter((coding) => !/^(identity)?$/i.test(coding));
  const remaining = codings.filter((coding) => !/^chunked$/i.test(coding));
  const fault = transferCodingFault(remaining.join(), asksForCodings);
  if (fault) throw fault;
  if (remaining.length < codings.length)
    return [[...others, ['Transfer-Encoding', [...remaining, 'chunked'].join(', ')]], 'chunked'];

  const [length, other] = new Set(listed('content-length').map((value) => value.replace(/^\+?0*(?=\d)/, '')));
  if (other !== undefined)
    throw malformed('UNEXPECTED_CONTENT_LENGTH', 'it has two different Content-Lengths');
  if (length !== undefined && !/^\d/.test(length))
    throw malformed('INVALID_CONTENT_LENGTH', 'its Content-Length is no number');
  // A length with something after it, or one that is absurd, is not trusted to cut the body.
  return /^\d{1,15}$/.test(length!)
    ? [[...others, ['Content-Length', length!]], Number(length)]
    : [others, 'close'];
}
