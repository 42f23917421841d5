type FieldValue = string | number | boolean | bigint | null | undefined;

/** A query or a form. An array repeats its key, `null` is empty, and `undefined` is left out. */
export type Fields = string | URLSearchParams | Record<string, FieldValue | readonly FieldValue[]> | object;

export type BodySource =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | FormData
  | URLSearchParams
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

/** A request body, as it stands in `payload` once the arguments are parsed. */
export interface Payload {
  /** In bytes, if known. */
  readonly length?: number | undefined;
  /** The Content-Type to send unless the headers have one. */
  readonly type?: string;
  /** The whole body, if it is held in memory. */
  readonly bytes?: Uint8Array;
  /** The whole body, if it is a Blob. */
  readonly blob?: Blob;
  /** Whether `open` can still give the body from its first byte. */
  readonly replayable: boolean;
  open(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Set while `type` or `length` is still being found out. The request waits for it. */
  readonly pending?: Promise<unknown> | undefined;
  /** Makes the payload for one attempt, if each gets its own. */
  renew?(): Payload;
  /** Lets go of the source. */
  close?(): void;
}
