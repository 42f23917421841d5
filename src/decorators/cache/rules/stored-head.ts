import type { ResponseHeaders } from '../../../platform/transport/types.js';

/** All that is stored of a response but its body. It is plain JSON, and holds no credential. */
export interface StoredHead {
  statusCode: number;
  statusMessage: string;
  headers: ResponseHeaders;
  /** The request headers that the response varies by, under lower-case names. */
  requestHeaders: Record<string, string>;
  /** When the request was sent, in milliseconds since 1970. */
  requestTimestamp: number;
  responseTimestamp: number;
  /** A digest of the request's credentials, or `''` if it had none. */
  credentials: string;
  /** Tells the responses of one URL apart. A new one replaces the old one with the same value. */
  variant: string;
  /** Of a `private` response: a digest of the request's headers that could name a person, which have to match too. */
  privateTo?: string;
  /** 2 if `credentials` also covers the agent, the proxy and the TLS options. */
  format?: number;
}
