import type { ClientHttp2Stream, IncomingHttpStatusHeader } from 'node:http2';

/** What happens on one stream. `raw` has the names and values of a head in turn. */
export interface StreamEvents {
  interimHead(statusCode: number, raw: string[]): void;
  head(statusCode: number, raw: string[]): void;
  data(chunk: Buffer): void;
  trailers(raw: string[]): void;
  /** The server has ended its side with END_STREAM. */
  whole(): void;
  drain(): void;
  frameNotSent(): void;
  error(error: Error): void;
  /** The stream has closed, or has ended without END_STREAM. It may come twice. */
  over(): void;
}

export function watchStream(stream: ClientHttp2Stream, given: StreamEvents): void {
  // Node keeps a closed stream until a full collection, so the link to the request is cut at the close.
  let events: StreamEvents | undefined = given;
  let isWhole = false;
  // Node ends a stream in the same way after a reset. Only at this call does `closed` tell the two apart.
  const { push } = stream;
  stream.push = (chunk: Buffer | null, encoding) => {
    if (chunk === null && !stream.closed && !isWhole) {
      isWhole = true;
      events?.whole();
    }
    return push.call(stream, chunk, encoding);
  };
  stream.on('headers', (head: IncomingHttpStatusHeader, _flags: number, raw?: string[]) =>
    events?.interimHead(head[':status']!, raw!),
  );
  stream.on('response', (head: IncomingHttpStatusHeader, _flags: number, raw?: string[]) =>
    events?.head(head[':status']!, raw!),
  );
  stream.on('data', (chunk: Buffer) => events?.data(chunk));
  stream.on('trailers', (_trailers: object, _flags: number, raw?: string[]) => events?.trailers(raw!));
  stream.on('end', () => isWhole || events?.over());
  if (!stream.writableEnded) stream.on('drain', () => events?.drain());
  stream.on('frameError', () => events?.frameNotSent());
  stream.on('error', (error: Error) => events?.error(error));
  stream.on('close', () => {
    events?.over();
    events = undefined;
  });
}
