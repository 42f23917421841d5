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
import type { Proof, Unfinished } from './unfinished.js';

export interface Job {
  send(headers: HeaderChanges): RequestProxy;
  unfinished: Unfinished;
  /** Whether it is a GET, whose bytes can be asked for by range. */
  isResumable: boolean;
  algorithm: string | undefined;
  maxBytes: number | undefined;
  onProgress: ((progress: Progress) => void) | undefined;
}

/** Fetches what the disk lacks, in as many parts as the server gives it in. */
export async function transfer(job: Job): Promise<{ res: HyperquextResponse; hash: Hash | undefined }> {
  const { unfinished } = job;
  let hash: Hash | undefined;
  // A server that has once answered a range wrongly is not asked for one again.
  for (let trustsRanges = job.isResumable; ;) {
    const proof = trustsRanges && unfinished.size ? unfinished.proof : undefined;
    // Of a file that is all there the last byte is asked for, since the server still has to vouch for it.
    const from = proof ? Math.min(unfinished.size, (proof.total ?? unfinished.size) - 1) : 0;
    const request = job.send(proof ? { Range: `bytes=${from}-`, 'If-Range': proof.validator } : {});
    try {
      const res = await request
        .whenResponse()
        .catch((error: HyperquextError) =>
          proof && error.statusCode === 416 ? undefined : Promise.reject(error),
        );
      const isPart = !res || res.statusCode === 206 || res.statusCode === 416;
      if (proof && isPart && !(res && continuesFrom(res, proof, from))) {
        trustsRanges = false;
        continue;
      }
      const { statusCode } = res!;
      if (statusCode >= 300 || (isPart && !proof)) {
        const error = new HyperquextError(
          'EHTTPSTATUS',
          `the server answered ${statusCode} in place of the file`,
        );
        throw nameRequest(Object.assign(error, { statusCode }), request.reqopts);
      }

      const span = spanOf(res!);
      if (span?.total !== undefined && span.total > job.maxBytes!)
        throw tooLarge('the file', 'maxBytes', job.maxBytes!);
      if (!isPart) await unfinished.startOver(job.isResumable ? proofIn(res!) : undefined);
      const offset = isPart ? from : 0;
      const isHashed = hash && isPart && offset === unfinished.size;
      const file = await unfinished.writeFrom(offset);
      if (job.algorithm && !isHashed) {
        hash = createHash(job.algorithm);
        for await (const chunk of unfinished.read()) hash.update(chunk);
      }
      await write(request, file, offset, span?.total, hash, job);
      if (isPart && unfinished.size !== span!.last! + 1) {
        unfinished.proof = undefined;
        throw new HyperquextError('ERESUME', 'the server did not send the range that it named');
      }
      if (!isPart || unfinished.size === span!.total) return { res: res!, hash };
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
  { unfinished, onProgress }: Job,
): Promise<void> {
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  let transferred = offset;
  const writing = pipeline(request, file);
  request.on('data', (chunk) => {
    hash?.update(chunk);
    transferred += chunk.length;
    unfinished.noteWritten(offset + file.bytesWritten);
    callSafely(
      () => onProgress?.({ transferred, total }),
      (error) => request.destroy(error),
    );
  });
  await writing.finally(async () => {
    await closed;
    unfinished.size = offset + file.bytesWritten;
  });
}

function proofIn(res: HyperquextResponse): Proof | undefined {
  const validator = res.statusCode === 200 && strongValidator(res);
  return validator
    ? { validator, total: spanOf(res)?.total, coding: res.headers['content-encoding'] }
    : undefined;
}

/** If-Range alone is no proof, since a server may ignore it. */
function continuesFrom(res: HyperquextResponse, { validator, total, coding }: Proof, from: number): boolean {
  const span = res.statusCode === 206 ? spanOf(res) : undefined;
  const shown = res.headers[validator.startsWith('"') ? 'etag' : 'last-modified'];
  if (span?.total === undefined || span.first !== from || span.last! < from || span.last! >= span.total)
    return false;
  return (
    shown === validator && span.total === (total ?? span.total) && res.headers['content-encoding'] === coding
  );
}
