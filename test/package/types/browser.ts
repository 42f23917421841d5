// Compiled with the DOM library and without Node's types.
import hyperquext, { createResponse, type HyperquextResponse, type RequestProxy } from 'hyperquext';
import { lines } from 'hyperquext/streams';

const url = '/feed';

export async function readme(): Promise<void> {
  for await (const text of hyperquext('/feed').setEncoding('utf8')) document.body.append(text);
}

export async function chunks(req: RequestProxy): Promise<void> {
  for await (const chunk of req) {
    new Blob([chunk, chunk.slice(1)]);
    new Response(chunk);
    await crypto.subtle.digest('SHA-256', chunk);
    chunk.toString('utf8') satisfies string;
    chunk.subarray(1).slice(1).toString('hex', 0, 2) satisfies string;
    [chunk.indexOf('\n', 1), chunk.copy(new Uint8Array(4), 0, 1, 2)] satisfies number[];
    [chunk.includes(chunk), chunk.equals(new Uint8Array())] satisfies boolean[];
    [chunk.readUInt8(), chunk.readInt32LE(4), chunk.readDoubleBE(0)] satisfies number[];
    chunk.readBigUInt64BE() satisfies bigint;
    // @ts-expect-error Only Node has this encoding.
    chunk.toString('base64url');
    // @ts-expect-error Only the fixed widths are read.
    chunk.readUIntBE(0, 3);
    // @ts-expect-error No number is written.
    chunk.writeUInt8(0);
    // @ts-expect-error It is not text.
    document.body.append(chunk);
  }
  // @ts-expect-error A whole body is a plain Uint8Array.
  (await req.bytes()).toString('utf8');
}

export async function responses(res: HyperquextResponse): Promise<void> {
  res.on('data', (chunk) => new Blob([chunk, chunk.toString('utf8')])).on('error', (error) => error.message);
  for await (const chunk of res) chunk.readUInt8();
  for await (const text of res.setEncoding('utf8')) text.trim();
  createResponse({ body: res }, res);
}

export async function text(req: RequestProxy): Promise<RequestProxy> {
  const decoded = req.setEncoding('utf8');
  decoded.on('response', (res) => res.statusCode.toFixed()).on('data', (text) => text.trim());
  decoded.read()?.trim();
  // @ts-expect-error Text has no bytes to read.
  for await (const text of decoded) text.readUInt8();
  for await (const line of lines(decoded)) line.trim();
  // After a call on a line of its own, the listener has to name its type.
  req.on('data', (text: string) => text.trim());
  return decoded;
}

export function streams(req: RequestProxy, listener: () => void): void {
  req.on('data', (chunk) => new Blob([chunk, chunk.toString('utf8')])).off('end', listener);
  req.once('data', (chunk) => req.pause().unshift(chunk.slice(1)));
  if (req.isPaused() && req.readableLength) req.removeAllListeners('data').resume();
  req.pipe(hyperquext.post(url)).abort();
  req.cork();
  req.write('00ff', 'hex', listener);
  req.uncork();
  req.end(listener);
  // @ts-expect-error A sink must be an emitter too.
  req.pipe({ write: listener });
  // @ts-expect-error A web stream is none.
  req.pipe(new WritableStream().getWriter());
  // @ts-expect-error Only Node's streams have these helpers.
  req.toArray();
  // @ts-expect-error Or this property.
  void req.writableEnded;
}
