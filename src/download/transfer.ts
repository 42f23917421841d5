import { createHash, type Hash } from 'node:crypto';
import type { WriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import {
  callSafely,
  getHeader,
  ignore,
  nameRequest,
  type HeaderChanges,
  type HyperquextResponse,
  type RequestProxy,
} from '../core/toolkit.js';
import {
  addressOf,
  continuation,
  isWhole,
  spanOf,
  versionOf,
  type Head,
  type Span,
} from '../decorators/http/ranges.js';
import { HyperquextError, isNetworkFailure, tooLarge } from '../platform/error.js';
import type { Progress } from '../platform/transport/types.js';
import { fileNameOf } from './file-name.js';
import { digest, type PartialFile } from './partial-file.js';

export interface TransferOptions {
  send(headers: HeaderChanges): RequestProxy;
  partialFile: PartialFile;
  /** Whether it is a GET, whose bytes can be asked for by range. */
  isResumable: boolean;
  /** How often in a row a body may break without getting further than before. */
  maxRetries: number;
  algorithm: string | undefined;
  maxBytes: number | undefined;
  onProgress: ((progress: Progress) => void) | undefined;
}

/** What a server may say of a Range or an If-Range that it does not like. */
const RANGE_REFUSALS = [304, 400, 403, 405, 406, 412, 416, 501];

/** Fetches what the disk lacks, in as many parts as the server gives it in. */
export class Transfer {
  hash: Hash | undefined;
  readonly #options: TransferOptions;
  /** How many bytes `hash` has had. */
  #hashed = 0;
  /** A server that has answered a range wrongly is asked for the whole. */
  #asksForWhole = false;
  #furthest = 0;
  #setbacks = 0;

  constructor(options: TransferOptions) {
    this.#options = options;
  }

  /** Resolves to the last response, when the file is whole. */
  async run(): Promise<HyperquextResponse> {
    const { partialFile, send } = this.#options;
    for (;;) {
      const version = !this.#asksForWhole && partialFile.size ? partialFile.version : undefined;
      // If the whole file is on disk, its last byte is requested again, so that the server confirms the version.
      const from = version && Math.min(partialFile.size, (version.total ?? partialFile.size) - 1);
      const request = send(version ? { Range: `bytes=${from}-`, 'If-Range': version.validator } : {});
      try {
        if (await this.#receive(request, from)) return request.res!;
      } catch (error) {
        const isRefusal = version && RANGE_REFUSALS.includes((error as HyperquextError).statusCode!);
        if (isRefusal) this.#asksForWhole = true;
        else if (!request.res || !this.#mayGoOnAfter(error)) throw error;
      } finally {
        request.abort();
      }
    }
  }

  /** Resolves to whether the file is whole. `from` is the position that was asked for, if any. */
  async #receive(request: RequestProxy, from: number | undefined): Promise<boolean> {
    const { partialFile, maxBytes, isResumable } = this.#options;
    const res = await request.whenResponse();
    if (res.statusCode >= 300) throw notTheFile(request);
    const rest = from === undefined ? undefined : continuation(headOf(res), partialFile.version!, from);
    const span = rest?.total === undefined ? this.#startOf(res, from) : rest;
    if (!span && from === undefined) throw notTheFile(request);
    this.#asksForWhole = !span;
    if (!span) return false;

    if (span.total! > maxBytes!) throw tooLarge('the file', 'maxBytes', maxBytes!);
    if (span !== rest)
      await partialFile.startOver(isResumable ? versionOf(headOf(res)) : undefined, fileNameOf(res));
    else partialFile.name ??= fileNameOf(res);
    await this.#write(request, span);
    if (partialFile.size !== (span.end ?? partialFile.size)) {
      partialFile.version = undefined;
      throw new HyperquextError('ERESUME', 'the server did not send the bytes that it named');
    }
    if (span.end === span.total) return true;
    // A server that gives only ever the first part must not be asked for ever.
    if (span !== rest && !this.#getsAnywhere(1)) throw notTheFile(request);
    return false;
  }

  /** The span of a response that the file can be started with: the whole, or a first part that can be added to. */
  #startOf(res: HyperquextResponse, from: number | undefined): Span | undefined {
    const span = spanOf(res);
    // A server may send just the rest, and not say so.
    const mayBeRest = from && span?.total === this.#options.partialFile.version!.total! - from;
    if (isWhole(span) && !mayBeRest) return span!.total === undefined ? this.#wholeOfKnownSize(res) : span;
    if (from !== undefined) return undefined;
    if (!span && res.statusCode !== 206) return { first: 0, end: undefined, total: undefined };
    const canBeAddedTo = span?.first === 0 && span.total && this.#options.isResumable && versionOf(res);
    return canBeAddedTo ? span : undefined;
  }

  /** A body without a length may end early unnoticed, but an earlier answer for this version may have had one. */
  #wholeOfKnownSize(res: HyperquextResponse): Span {
    const [known, given] = [this.#options.partialFile.version, versionOf(headOf(res))];
    const isSame = (['validator', 'address', 'coding'] as const).every(
      (key) => known?.[key] === given?.[key],
    );
    const total = isSame ? known?.total : undefined;
    return { first: 0, end: total, total };
  }

  /** The client's own resume asks the last address only, which may have expired, and cannot start over. */
  #mayGoOnAfter(error: unknown): boolean {
    const { maxRetries, isResumable } = this.#options;
    const isCut = isNetworkFailure(error) || (error as HyperquextError).code === 'ERESUME';
    return isCut && isResumable && maxRetries > 0 && this.#getsAnywhere(maxRetries);
  }

  #getsAnywhere(setbacksAllowed: number): boolean {
    const { size, version } = this.#options.partialFile;
    this.#setbacks = version && size > this.#furthest ? 0 : this.#setbacks + 1;
    this.#furthest = Math.max(size, this.#furthest);
    return this.#setbacks <= setbacksAllowed;
  }

  async #write(request: RequestProxy, { first, total }: Span): Promise<void> {
    const { partialFile, algorithm, onProgress } = this.#options;
    const file = await partialFile.writeFrom(first);
    const closed = finished(file);
    closed.catch((error: Error) => request.destroy(error));
    try {
      if (algorithm && (!this.hash || this.#hashed !== first)) {
        this.hash = createHash(algorithm);
        for await (const chunk of partialFile.read()) this.hash.update(chunk);
      }
      this.#hashed = first;
      await copy(request, file, (chunk) => {
        this.hash?.update(chunk);
        const transferred = (this.#hashed += chunk.length);
        partialFile.noteWritten(first + file.bytesWritten);
        callSafely(
          () => onProgress?.({ transferred, total }),
          (error) => request.destroy(error),
        );
      });
    } finally {
      // What has come is written even after a failure, for the next request to go on from.
      file.end();
      await closed.catch(ignore);
      partialFile.size = first + file.bytesWritten;
    }
    await closed;
  }
}

/** An address may hold a secret, so only its digest goes to the disk. Headers that choose the file are part of it. */
function headOf(res: HyperquextResponse): Head {
  const { statusCode, headers, rawHeaders } = res;
  const varying =
    String(headers.vary ?? '')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  const choices = ['host', ...varying.filter((name) => !/^(accept-encoding|range|if-range)$/.test(name))]
    .map((name) => getHeader(res.request.headers, name))
    .filter(Boolean);
  return { statusCode, headers, rawHeaders, url: digest([addressOf(res.url), ...choices].join('\n')) };
}

function copy(request: RequestProxy, file: WriteStream, onChunk: (chunk: Uint8Array) => void): Promise<void> {
  const over = finished(request, { writable: false });
  request.pipe(file, { end: false });
  request.on('data', onChunk);
  return over.finally(() => request.unpipe(file));
}

function notTheFile({ res, reqopts }: RequestProxy): Error {
  const { statusCode } = res!;
  const what = statusCode < 300 ? `${statusCode} with a part` : statusCode;
  const error = new HyperquextError('EHTTPSTATUS', `the server answered ${what} in place of the file`);
  return nameRequest(Object.assign(error, { statusCode }), reqopts);
}
