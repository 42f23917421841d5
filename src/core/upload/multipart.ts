import { webCrypto } from '../../platform/index.js';

export interface Multipart {
  type: string;
  /** A file may be a look-alike from a library, which `new Blob` would turn into "[object File]". */
  parts: Blob[];
}

export function encodeMultipart(form: FormData): Multipart {
  const boundary = `hyperquext-${webCrypto().getRandomValues(new Uint32Array(4)).join('')}`;
  const parts: Blob[] = [];
  let text = '';
  for (const [name, value] of form) {
    text += `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(withCrLf(name))}`;
    if (typeof value === 'string') text += `\r\n\r\n${withCrLf(value)}\r\n`;
    else {
      const type = value.type || 'application/octet-stream';
      text += `; filename=${quoted(value.name ?? 'blob')}\r\nContent-Type: ${type}\r\n\r\n`;
      parts.push(new Blob([text]), value);
      text = '\r\n';
    }
  }
  parts.push(new Blob([`${text}--${boundary}--\r\n`]));
  return { type: `multipart/form-data; boundary=${boundary}`, parts };
}

/** The Content-Type to send. The caller's stands, but a form cannot be read without its own boundary. */
export function contentTypeFor(own: string, given: string | undefined): string {
  const boundary = /^multipart\/.*(; boundary=.*)/.exec(own)?.[1];
  if (!given || !boundary) return given || own;
  return /^multipart\//i.test(given) ? given.replace(/;\s*(boundary=[^;]*|$)/gi, '') + boundary : own;
}

// Newlines and quotes are treated as the HTML standard has browsers treat them.
function withCrLf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function quoted(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURI)}"`;
}
