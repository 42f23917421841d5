import { createHash, type Hash } from 'node:crypto';
import type { WriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import {
  callSafely,
  nameRequest,
  type HeaderChanges,
  type HyperquextResponse,
  type RequestProxy,
} from '../core/toolkit.js';
import { spanOf, strongValidator } from '../decorators/http/ranges.js';
import { HyperquextError, tooLarge } from '../platform/error.js';
import type { Progress } from '../platform/transport/types.js';
import type { FileVersion, PartialFile } from './partial-file.js';

export interface TransferOptions {
  send(headers: HeaderChanges): RequestProxy;
  partialFile: PartialFile;
  /** Whether it is a GET, whose bytes can be asked for by range. */
  isResumable: boolean;
  algorithm: string | undefined;
  maxBytes: number | undefined;
  onProgress: ((progress: Progress) => void) | undefined;
}

/** Fetches what the disk lacks, in as many parts as the server gives it in. */
export async function transfer(
  options: TransferOptions,
): Promise<{ res: HyperquextResponse; hash: Hash | undefined }> {
  const { partialFile } = options;
  let hash: Hash | undefined;
  // A server that has once answered a range wrongly is not asked for one again.
  for (let trustsRanges = options.isResumable; ;) {
    const version = trustsRanges && partialFile.size ? partialFile.version : undefined;
    // If the whole file is on disk, its last byte is requested again, so that the server confirms the
    // version.
    const from = version ? Math.min(partialFile.size, (version.total ?? partialFile.size) - 1) : 0;
    const request = options.send(version ? { Range: `bytes=${from}-`, 'If-Range': version.validator } : {});
    try {
      const res = await request
        .whenResponse()
        .catch((error: HyperquextError) =>
          version && error.statusCode === 416 ? undefined : Promise.reject(error),
        );
      const isRangeResponse = !res || res.statusCode === 206 || res.statusCode === 416;
      if (version && isRangeResponse && !(res && continuesFrom(res, version, from))) {
        trustsRanges = false;
        continue;
      }
      const { statusCode } = res!;
      if (statusCode >= 300 || (isRangeResponse && !version)) {
        const error = new HyperquextError(
          'EHTTPSTATUS',
          `the server answered ${statusCode} in place of the file`,
        );
        throw nameRequest(Object.assign(error, { statusCode }), request.reqopts);
      }

      const span = spanOf(res!);
      if (span?.total !== undefined && span.total > options.maxBytes!)
        throw tooLarge('the file', 'maxBytes', options.maxBytes!);
      if (!isRangeResponse) await partialFile.startOver(options.isResumable ? versionOf(res!) : undefined);
      const offset = isRangeResponse ? from : 0;
      const isHashUpToDate = hash && isRangeResponse && offset === partialFile.size;
      const file = await partialFile.writeFrom(offset);
      if (options.algorithm && !isHashUpToDate) {
        hash = createHash(options.algorithm);
        for await (const chunk of partialFile.read()) hash.update(chunk);
      }
      await write(request, file, offset, span?.total, hash, options);
      if (isRangeResponse && partialFile.size !== span!.last! + 1) {
        partialFile.version = undefined;
        throw new HyperquextError('ERESUME', 'the server did not send the range that it named');
      }
      if (!isRangeResponse || partialFile.size === span!.total) return { res: res!, hash };
    } finally {
      request.abort();
    }
  }
}

async function write(
  request: RequestProxy,
  file: WriteStream,
  offset: number,
  total: number | undefined,
  hash: Hash | undefined,
  { partialFile, onProgress }: TransferOptions,
): Promise<void> {
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  let transferred = offset;
  const writing = pipeline(request, file);
  request.on('data', (chunk) => {
    hash?.update(chunk);
    transferred += chunk.length;
    partialFile.noteWritten(offset + file.bytesWritten);
    callSafely(
      () => onProgress?.({ transferred, total }),
      (error) => request.destroy(error),
    );
  });
  await writing.finally(async () => {
    await closed;
    partialFile.size = offset + file.bytesWritten;
  });
}

function versionOf(res: HyperquextResponse): FileVersion | undefined {
  const validator = res.statusCode === 200 && strongValidator(res);
  return validator
    ? { validator, total: spanOf(res)?.total, coding: res.headers['content-encoding'] }
    : undefined;
}

/** Checks that the response is the next part of the same version, since a server may ignore If-Range. */
function continuesFrom(
  res: HyperquextResponse,
  { validator, total, coding }: FileVersion,
  from: number,
): boolean {
  const span = res.statusCode === 206 ? spanOf(res) : undefined;
  const shown = res.headers[validator.startsWith('"') ? 'etag' : 'last-modified'];
  if (span?.total === undefined || span.first !== from || span.last! < from || span.last! >= span.total)
    return false;
  return (
    shown === validator && span.total === (total ?? span.total) && res.headers['content-encoding'] === coding
  );
}
