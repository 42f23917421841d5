// The Buffer that stream-browserify and the reader of a stream get. It stands on the browser's own
// codecs and DataView, in a sixth of the size of the `buffer` package.
import { codeUnitsOf, createDecoder, encodeUtf8, fromCodeUnits } from './text.js';

interface Codec {
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
}

const utf8: Codec = {
  encode: encodeUtf8,
  decode: (bytes) => createDecoder('utf-8', false, true).decode(bytes),
};
const utf16le: Codec = {
  encode: (text) => new Uint8Array(codeUnitsOf(text).buffer),
  decode: (bytes) => fromCodeUnits(new Uint16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1)),
};
const latin1: Codec = { encode: (text) => new Uint8Array(codeUnitsOf(text)), decode: fromCodeUnits };
const base64: Codec = {
  encode: (text) => latin1.encode(atob(text.replaceAll('-', '+').replaceAll('_', '/'))),
  decode: (bytes) => btoa(latin1.decode(bytes)),
};
const hex: Codec = {
  encode: (text) => Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16)),
  decode: (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''),
};
const CODECS: Record<string, Codec> = {
  utf8,
  utf16le,
  ucs2: utf16le,
  latin1,
  binary: latin1,
  ascii: latin1,
  base64,
  hex,
};

function findCodec(encoding?: string): Codec | undefined {
  return CODECS[(encoding || 'utf8').toLowerCase().replace('-', '')];
}

function codec(encoding?: string): Codec {
  const found = findCodec(encoding);
  if (!found) throw new TypeError(`Unknown encoding: ${encoding}`);
  return found;
}

class Bytes extends Uint8Array {
  static alloc = (size: number): Bytes => new Bytes(size);
  static allocUnsafe = Bytes.alloc;
  static allocUnsafeSlow = Bytes.alloc;
  static isBuffer = (value: unknown): boolean => value instanceof Bytes;
  static isEncoding = (encoding: string): boolean => Boolean(findCodec(encoding));
  static byteLength = (text: string): number => utf8.encode(text).length;

  static concat(parts: Uint8Array[]): Bytes {
    const whole = new Bytes(parts.reduce((size, part) => size + part.length, 0));
    let at = 0;
    for (const part of parts) {
      whole.set(part, at);
      at += part.length;
    }
    return whole;
  }

  override toString(encoding?: string, start?: number, end?: number): string {
    return codec(encoding).decode(this.subarray(start, end));
  }

  override slice(start?: number, end?: number): Bytes {
    return this.subarray(start, end) as Bytes;
  }

  override indexOf(sought: number | string | Uint8Array, from = 0): number {
    if (typeof sought === 'number') return super.indexOf(sought, from);
    const needle = typeof sought === 'string' ? utf8.encode(sought) : sought;
    for (let at = super.indexOf(needle[0]!, from); at >= 0; at = super.indexOf(needle[0]!, at + 1)) {
      if (needle.every((byte, index) => this[at + index] === byte)) return at;
    }
    return -1;
  }

  override includes(sought: number | string | Uint8Array, from?: number): boolean {
    return this.indexOf(sought, from) >= 0;
  }

  equals(other: Uint8Array): boolean {
    return this.length === other.length && this.every((byte, index) => byte === other[index]);
  }

  copy(target: Uint8Array, at = 0, start?: number, end?: number): number {
    const part = this.subarray(start, end).subarray(0, target.length - at);
    target.set(part, at);
    return part.length;
  }

  static {
    Object.assign(this, {
      from: (source: string | ArrayBuffer, offsetOrEncoding?: number | string, length?: number): Bytes =>
        typeof source === 'string'
          ? new Bytes(codec(offsetOrEncoding as string).encode(source).buffer as ArrayBuffer)
          : new Bytes(source, offsetOrEncoding as number, length),
    });
    // readUInt16BE and its kind.
    for (const type of 'Int8 UInt8 Int16 UInt16 Int32 UInt32 BigInt64 BigUInt64 Float Double'.split(' ')) {
      const getter =
        `get${type.replace('UI', 'Ui').replace('Float', 'Float32').replace('Double', 'Float64')}` as 'getInt16';
      for (const order of type.endsWith('8') ? [''] : ['LE', 'BE']) {
        Object.assign(this.prototype, {
          [`read${type}${order}`](this: Bytes, at = 0) {
            return new DataView(this.buffer, this.byteOffset, this.length)[getter](at, order === 'LE');
          },
        });
      }
    }
  }
}

export const Buffer = Bytes as unknown as BufferConstructor;
