// Only text comes from XHR in pieces. This gets the bytes back from it.
import { HyperquextError, unsupported } from '../error.js';
import { Buffer } from './buffer.js';

/** In this charset a byte above 7F becomes U+F780 to U+F7FF, unless the body starts with a byte order mark. */
export const BYTES_AS_TEXT = 'text/plain;charset=x-user-defined';

const NOT_A_BYTE = /[^\0-\x7f\uf780-\uf7ff]/;
export const MARK = '\ufeff';
/** So many bytes of a character may still be in the browser's decoder. */
const MOST_PENDING = 3;

export class XhrText {
  #taken = 0;
  #size = 0;
  #isMarked = false;
  /** Set once the bytes that are given are not those that came, so that no offset into them means anything. */
  isAltered = false;
  #isDecoded: boolean;
  readonly #mustBeExact: boolean;

  /** Unless the bytes must be exact, a body in UTF-16 is given as the same text in UTF-8. */
  constructor(isDecoded: boolean, mustBeExact: boolean) {
    this.#isDecoded = isDecoded;
    this.#mustBeExact = mustBeExact;
  }

  /** The bytes that are new in `whole`. `loaded` is how many have come in all, or NaN if XHR does not count them. */
  take(whole: string, loaded: number, isLast: boolean): Buffer {
    const text = whole.slice(this.#taken);
    this.#taken = whole.length;
    const showsMark =
      !this.#size && (text !== '' || isLast) && !this.#isDecoded && startedWithMark(text, loaded);
    this.#isMarked ||= showsMark;
    this.#isDecoded ||= NOT_A_BYTE.test(text);
    const bytes = showsMark
      ? Buffer.from(MARK + text)
      : Buffer.from(text, this.#isDecoded ? 'utf8' : 'latin1');
    this.#size += bytes.length;
    if (this.#isMarked) this.#check(text, loaded, isLast);
    return bytes;
  }

  #check(text: string, loaded: number, isLast: boolean): void {
    const pending = loaded - this.#size;
    if (pending < 0 && text.includes('\ufffd'))
      throw new HyperquextError('EDECODE', 'the body is not valid in the encoding of its byte order mark');
    this.isAltered ||= pending < 0 || pending > (isLast ? 0 : MOST_PENDING);
    if (this.#mustBeExact && this.isAltered) throw unsupported('streaming this body byte for byte on XHR');
  }
}

/** XHR drops the mark, which shows in the characters or in the count. */
function startedWithMark(text: string, loaded: number): boolean {
  if (NOT_A_BYTE.test(text)) return true;
  const isAscii = !/[^\0-\x7f]/.test(text);
  const sizesWithMark = [text.length + 3, text.length * 2 + 2];
  return isAscii && sizesWithMark.some((size) => loaded >= size && loaded <= size + MOST_PENDING);
}
