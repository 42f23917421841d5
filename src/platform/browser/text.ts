// jsdom and React Native have no TextDecoder or TextEncoder. There UTF-8 goes by way of URL escapes.
import { unsupported } from '../error.js';
import type { Decoder } from '../interface.js';

/** A sequence as far as it is valid, which is also what one U+FFFD stands for. */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]?|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]?|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{0,2}|[\x80-\xff]/g;

export function codeUnitsOf(text: string): Uint16Array<ArrayBuffer> {
  const units = new Uint16Array(text.length);
  for (let at = 0; at < text.length; at++) units[at] = text.charCodeAt(at);
  return units;
}

export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  // In slices, since the number of arguments is limited.
  for (let at = 0; at < units.length; at += 8192)
    text += String.fromCharCode(...units.subarray(at, at + 8192));
  return text;
}

export function encodeUtf8(text: string): Uint8Array {
  if (globalThis.TextEncoder) return new TextEncoder().encode(text);
  return new Uint8Array(codeUnitsOf(unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, '\ufffd')))));
}

export function createDecoder(label: string, fatal: boolean, ignoreBOM = false): Decoder {
  if (globalThis.TextDecoder) return new TextDecoder(label, { fatal, ignoreBOM });
  if (!/^utf-?8$/i.test(label)) throw unsupported(`${label} without TextDecoder`);
  let unfinished = '';
  let dropsMark = !ignoreBOM;
  return {
    encoding: 'utf-8',
    decode(bytes = new Uint8Array(), options) {
      const raw = unfinished + fromCodeUnits(bytes);
      unfinished = '';
      const text = raw.replace(SEQUENCE, (sequence, at: number) => {
        try {
          return decodeURIComponent(escape(sequence));
        } catch (error) {
          const mayGoOn =
            options?.stream && at + sequence.length === raw.length && /^[\xc2-\xf4]/.test(sequence);
          if (mayGoOn) unfinished = sequence;
          else if (fatal) throw error;
          return mayGoOn ? '' : '\ufffd';
        }
      });
      const hasMark = dropsMark && text[0] === '\ufeff';
      dropsMark &&= !text;
      return hasMark ? text.slice(1) : text;
    },
  };
}
