/** Undoes one content coding. */
export type ContentDecoder = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;
