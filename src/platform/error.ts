import { isThenable } from './util/thenable.js';

const BRAND = Symbol.for('hyperquext.error');

/** The fields that an error always has, by its code. */
interface SureFields {
  EHTTPSTATUS: 'statusCode';
  ESCHEMA: 'issues';
  ETIMEDOUT: 'phase';
  ETOOMANYREDIRECTS: 'redirects';
}

type OtherCode =
  | 'ABORT_ERR'
  | 'EADDRBLOCKED'
  | 'ECACHE'
  | 'EDECODE'
  | 'EINTEGRITY'
  | 'EINVAL'
  | 'ELOOP'
  | 'ENETWORK'
  | 'ENOROUTE'
  | 'ENOTREPLAYABLE'
  | 'EPARSE'
  | 'EPROXY'
  | 'EREDIRECT'
  | 'ERESUME'
  | 'EROBOTS'
  | 'EROUTE'
  | 'ETOOLARGE'
  | 'EUNSUPPORTED'
  | 'EBUSY'
  | 'EEXIST'
  | 'ENOSPC'
  | 'ECONNRESET'
  | 'ECONNREFUSED'
  | 'ENOTFOUND'
  | 'EAI_AGAIN'
  | 'EPIPE'
  | 'EHOSTUNREACH'
  | 'ENETUNREACH'
  | `ERR_${string}`
  | `HPE_${string}`;

export type ErrorCode = keyof SureFields | OtherCode;

/** What `instanceof HyperquextError` narrows to. Testing its `code` narrows its fields. */
export type KnownError =
  | {
      [Code in keyof SureFields]: HyperquextError & { code: Code } & Required<
          Pick<HyperquextError, SureFields[Code]>
        >;
    }[keyof SureFields]
  | (HyperquextError & { code: OtherCode });

/** A failure that is hyperquext's own. Tell the kinds apart by `code`. */
export class HyperquextError extends Error {
  declare code: string;
  /** With `EHTTPSTATUS`, `EPROXY` and `EPARSE`: the status that was answered. */
  declare statusCode?: number;
  /** With `EHTTPSTATUS`: the response headers. */
  declare headers?: Record<string, string | string[] | undefined>;
  /** With `EHTTPSTATUS`: the response body, up to 1 MiB. */
  declare body?: string;
  /** With `EHTTPSTATUS`: whether `body` is only the start. */
  declare truncated?: boolean;
  /** With `ESCHEMA`: what the schema found. */
  declare issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
  }[];
  /** With `ETIMEDOUT`: which limit ran out. */
  declare phase?: 'connect' | 'response' | 'idle' | 'total';
  /** With `ETOOMANYREDIRECTS`, or a network failure after a redirect: those that were followed. */
  declare redirects?: { statusCode: number | string; redirectUri: string }[];
  /** With `EDECODE` from a text: where the first invalid byte is, counted from 0. */
  declare offset?: number;
  /** With `EPARSE` from `ndjson`, or `EDECODE` from it or `lines`: the line, counted from 1. */
  declare line?: number;

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  // The ESM and CommonJS builds can both be loaded, and each must know the other's errors.
  static override [Symbol.hasInstance]<Instance>(
    this: { prototype: Instance },
    value: unknown,
  ): value is HyperquextError extends Instance ? KnownError : Instance {
    return (this as object) === HyperquextError
      ? BRAND in Object(value)
      : Function.prototype[Symbol.hasInstance].call(this, value);
  }

  static {
    Object.assign(this.prototype, { name: 'HyperquextError', [BRAND]: true });
  }
}

export function unsupported(what: string): HyperquextError {
  return new HyperquextError('EUNSUPPORTED', `${what} is not supported here`);
}

export function tooLarge(what: string, option: string, limit: number): HyperquextError {
  return new HyperquextError('ETOOLARGE', `${what} is larger than ${option} (${limit} bytes)`);
}

export function cutShort(cause?: unknown): HyperquextError {
  return new HyperquextError('ECONNRESET', 'the connection closed before the response was whole', { cause });
}

/** `wasFull` says that the server took others on that connection, and so is only sending this one to the next. */
export function refused(wasFull: boolean): HyperquextError {
  const error = new HyperquextError('ECONNRESET', 'the server refused the request without acting on it');
  return withHidden(error, { refusal: wasFull ? 'connection is full' : 'refused' });
}

/** Whether a timeout has run out, be it one of ours or a caller's `AbortSignal.timeout`. */
export function isDeadline(error: unknown): boolean {
  const { code, name, cause } = Object(error) as Partial<HyperquextError>;
  return code === 'ETIMEDOUT' || name === 'TimeoutError' || (code === 'ABORT_ERR' && isDeadline(cause));
}

export function closedEarly(): HyperquextError {
  return new HyperquextError('ERR_STREAM_PREMATURE_CLOSE', 'the stream closed before its end');
}

/** Whether the error is of a kind that may be gone at the next attempt. */
export function isNetworkFailure(error: unknown): boolean {
  const { code = '', phase } = Object(error) as Partial<HyperquextError>;
  return (
    phase !== 'total' &&
    /^E(CONN(RESET|REFUSED|ABORTED)|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|(NET|HOST)(UNREACH|DOWN)|ADDR(INUSE|NOTAVAIL)|NETWORK)$/.test(
      code,
    )
  );
}

/** The default of every limit on a body that is held in memory. */
export const MAX_COLLECTED_BYTES = 256 * 1024 * 1024;

export function asError(thrown: unknown): Error {
  return (thrown && typeof thrown === 'object' ? thrown : new Error(String(thrown))) as Error;
}

/** Runs a caller's callback where nothing else would catch what it throws, or what its promise rejects with. */
export function callSafely(callback: () => unknown, fail: (error: Error) => unknown): void {
  try {
    const result = callback();
    if (isThenable(result)) result.then(undefined, (error: unknown) => fail(asError(error)));
  } catch (error) {
    fail(asError(error));
  }
}

export function ignore(): void {}

/** Adds properties that printing or serialising the error does not show. */
export function withHidden<Target extends object>(target: Target, properties: object): Target {
  for (const key of Reflect.ownKeys(properties)) {
    Object.defineProperty(target, key, {
      value: properties[key as never],
      writable: true,
      configurable: true,
    });
  }
  return target;
}

/** A copy of an error, to be reworded for one request while the original serves others. */
export function copyOfError(error: Error): Error {
  const { message, stack } = error;
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error;
  return withHidden(Object.assign(copy, error), {
    message,
    stack,
    ...('cause' in error && { cause: error.cause }),
  });
}
