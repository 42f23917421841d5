/** FormData as one Blob, which has an exact size, reads its files lazily and can be read again. */
export function multipartBlob(form: FormData): Blob {
  const boundary = `hyperquext-${crypto.getRandomValues(new Uint32Array(4)).join('')}`;
  const parts: (string | Blob)[] = [];
  for (const [name, value] of form) {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(withCrLf(name))}`;
    if (typeof value === 'string') parts.push(`${head}\r\n\r\n${withCrLf(value)}\r\n`);
    else {
      const type = value.type || 'application/octet-stream';
      parts.push(`${head}; filename=${quoted(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value, '\r\n');
    }
  }
  return new Blob([...parts, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` });
}

// Newlines and quotes are treated as the HTML standard has browsers treat them.
function withCrLf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function quoted(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURI)}"`;
}
