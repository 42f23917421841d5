import {
  asError,
  pushedResponse,
  withHeaders,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { hasArrived, noteArrived, onceReceived } from '../../platform/transport/arrival.js';
import { cutShort, HyperquextError } from '../../platform/error.js';
import { onceOver, type Ending } from '../../platform/bytes/iterate.js';
import { continuation, isWhole, spanOf, versionOf } from '../http/ranges.js';

/** Asks for the rest of a body that broke after `offset` bytes, or throws the error. */
export type AskForRest = (
  error: Error,
  options: ParsedOptions,
  offset: number,
) => Promise<HyperquextResponse>;

/** The response, with a body that goes on by Range if it breaks and the server allows that. */
export function resumable(
  response: HyperquextResponse,
  options: ParsedOptions,
  askForRest: AskForRest,
): HyperquextResponse {
  if (options.method !== 'GET' || hasArrived(response) || response.fromCache) return response;
  const span = spanOf(response);
  const version = span && versionOf(response);
  const offersRanges =
    response.headers['content-range'] || /\bbytes\b/i.test(response.headers['accept-ranges'] ?? '');
  if (!version || !offersRanges) return response;

  let current = response;
  let position = span.first;
  /** Where the next byte of `current` belongs. A part may start with bytes that have been handed on. */
  let arriving = position;
  let promisedEnd = Infinity;
  let { end } = span;
  let hasRoom = false;
  let onRoom: (() => void) | undefined;

  const resumed = pushedResponse(response, {
    read() {
      hasRoom = true;
      current.resume();
      onRoom?.();
    },
    destroy: () => current.destroy(),
  });

  function relay(chunk: Uint8Array): void {
    const known = position - arriving;
    arriving += chunk.length;
    if (arriving > promisedEnd)
      return void resumed.destroy(
        new HyperquextError('ERESUME', 'the server sent more than the range it named'),
      );
    if (arriving <= position) return;
    position = arriving;
    hasRoom = false;
    if (!resumed.push(known ? chunk.subarray(known) : chunk)) current.pause();
  }

  async function relayAllParts(): Promise<void> {
    for (;;) {
      const part = current;
      const isLast = part === response || promisedEnd === end;
      if (isLast) onceReceived(part, () => hasArrived(part) && noteArrived(resumed));
      const outcome = await consume(part, relay);
      if (resumed.destroyed) return;
      // A server may answer a resume with only a part of the rest.
      if ((outcome === 'end' && part === response) || position === end) return resumed.finish(part);
      // A reader that has stalled must not cause one request after another.
      if (!hasRoom) await new Promise<void>((resolve) => (onRoom = resolve));

      const failure = outcome === 'end' ? cutShort() : outcome;
      const range = `bytes=${position}-${isWhole(span) ? '' : end! - 1}`;
      const rest = withHeaders(options, { Range: range, 'If-Range': version!.validator });
      current = await askForRest(failure, rest, position - span!.first);
      const next = continuation(current, version!, position);
      end ??= next?.total;
      if (resumed.destroyed || !next || !(next.end! <= end!)) {
        current.destroy();
        throw failure;
      }
      [arriving, promisedEnd] = [next.first, next.end!];
    }
  }

  relayAllParts().catch((error: unknown) => resumed.destroy(asError(error)));
  return resumed as unknown as HyperquextResponse;
}

/** Hands over each chunk until the body is over. */
function consume(part: HyperquextResponse, onChunk: (chunk: Uint8Array) => void): Promise<Ending> {
  return new Promise((resolve) => {
    part.on('data', onChunk).resume();
    onceOver(part, (outcome) => {
      part.removeListener('data', onChunk);
      resolve(outcome);
    });
  });
}
