import { cutShort, HyperquextError } from '../../error.js';
import { unaskedUpgrade } from '../http1/wire/framing.js';

type Failure = Error & { code?: string };

const timeout = (phase: HyperquextError['phase']) => (cause: Failure) =>
  Object.assign(new HyperquextError('ETIMEDOUT', `the dispatcher's ${phase} timeout ran out`, { cause }), {
    phase,
  });
const refusal = (cause: Failure): Error =>
  new HyperquextError('EUNSUPPORTED', `undici cannot send this: ${cause.message}`, { cause });

const TRANSLATIONS: Record<string, (cause: Failure) => Error> = {
  UND_ERR_SOCKET: cutShort,
  UND_ERR_INFO: cutShort,
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: cutShort,
  HPE_INVALID_EOF_STATE: cutShort,
  // From a caller's dispatcher with `allowH2`.
  ERR_HTTP2_STREAM_ERROR: cutShort,
  ERR_HTTP2_SESSION_ERROR: cutShort,
  ERR_HTTP2_STREAM_CANCEL: cutShort,
  UND_ERR_CONNECT_TIMEOUT: timeout('connect'),
  UND_ERR_HEADERS_TIMEOUT: timeout('response'),
  UND_ERR_BODY_TIMEOUT: timeout('idle'),
  UND_ERR_HEADERS_OVERFLOW: (cause) => new HyperquextError('HPE_HEADER_OVERFLOW', cause.message, { cause }),
  UND_ERR_INVALID_ARG: refusal,
  UND_ERR_NOT_SUPPORTED: refusal,
};

/** The error with the code that node:http gives for the same thing. */
export function translate(error: Failure): Error {
  if (error.code === 'UND_ERR_SOCKET' && error.message === 'bad response') {
    const reason =
      "the server sent a 100 Continue unasked, which a caller's undici dispatcher cannot pass over";
    return new HyperquextError('EUNSUPPORTED', reason, { cause: error });
  }
  if (error.code === 'UND_ERR_SOCKET' && error.message === 'bad upgrade') return unaskedUpgrade();
  if (error.name === 'HTTPParserError') {
    // It holds the raw response, cookies included, and has llhttp's reason in place of its code.
    delete (error as { data?: unknown }).data;
    error.code ??= `HPE_${(/\((.+)\)$/.exec(error.message)?.[1] ?? 'invalid response').toUpperCase().replace(/\W+/g, '_')}`;
  }
  return TRANSLATIONS[error.code!]?.(error) ?? error;
}

export function uploadCut(): HyperquextError {
  return new HyperquextError(
    'EUNSUPPORTED',
    'the server accepted the upload before its end, and undici then stops sending it',
  );
}
