import {
  asError,
  contentLength,
  pushedResponse,
  withHeaders,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { hasArrived, noteArrived, onceReceived } from '../../platform/transport/arrival.js';
import { cutShort, HyperquextError } from '../../platform/error.js';
import { onceOver, type Ending } from '../../platform/bytes/iterate.js';
import { codingOf, spanOf, strongValidator } from '../http/ranges.js';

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
  const validator = span && strongValidator(response);
  if (
    !validator ||
    (response.statusCode === 200 && !/\bbytes\b/i.test(response.headers['accept-ranges'] ?? ''))
  ) {
    return response;
  }

  let current = response;
  let position = span.first;
  let promisedEnd = Infinity;
  const end = span.last === undefined ? undefined : span.last + 1;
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
    position += chunk.length;
    if (position > promisedEnd)
      return void resumed.destroy(
        new HyperquextError('ERESUME', 'the server sent more than the range it named'),
      );
    hasRoom = false;
    if (!resumed.push(chunk)) current.pause();
  }

  async function relayAllParts(): Promise<void> {
    for (;;) {
      const part = current;
      const isLast = part === response || promisedEnd >= (end ?? spanOf(part)!.total!);
      if (isLast) onceReceived(part, () => hasArrived(part) && noteArrived(resumed));
      const outcome = await consume(part, relay);
      // A server may answer a resume with only a part of the rest.
      const isWhole =
        outcome === 'end' && (current === response || position >= (end ?? spanOf(current)!.total!));
      if (resumed.destroyed) return;
      if (isWhole || position === end) return resumed.finish(part);
      // A reader that has stalled must not cause one request after another.
      if (!hasRoom) await new Promise<void>((resolve) => (onRoom = resolve));

      const failure = outcome === 'end' ? cutShort() : outcome;
      const range = `bytes=${position}-${response.statusCode === 206 ? span!.last : ''}`;
      const rest = withHeaders(options, { Range: range, 'If-Range': validator });
      current = await askForRest(failure, rest, position - span!.first);
      if (resumed.destroyed || !continues(current, response, position)) {
        current.destroy();
        throw failure;
      }
      promisedEnd = spanOf(current)!.last! + 1;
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

/** Whether `answer` is provably the same bytes as `first`, from `position` on. */
function continues(answer: HyperquextResponse, first: HyperquextResponse, position: number): boolean {
  const span = answer.statusCode === 206 ? spanOf(answer) : undefined;
  const wanted = spanOf(first)!;
  const validator = first.headers.etag ? 'etag' : 'last-modified';
  if (!span || span.first !== position || (wanted.total ?? span.total) === undefined) return false;
  const size = span.last! - span.first + 1;
  return (
    span.last! <= (wanted.last ?? Infinity) &&
    (contentLength(answer.headers) ?? size) === size &&
    (wanted.total === undefined || span.total === wanted.total) &&
    answer.headers[validator] === first.headers[validator] &&
    codingOf(answer) === codingOf(first) &&
    answer.url === first.url
  );
}
