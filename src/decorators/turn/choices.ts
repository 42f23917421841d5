// What is sent is decided when it is sent. A stage that picks a token, a nonce, a cookie or a proxy hands its
// choice on with the options, and any stage that makes the request wait has every choice made again afterwards.
import {
  discard,
  getHeader,
  withHeaders,
  type HyperquextResponse,
  type InterceptContext,
  type ParsedOptions,
} from '../../core/toolkit.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;
export type Outcome =
  { response: HyperquextResponse; error?: undefined } | { response?: undefined; error: unknown };

/** What one stage picks for one request. */
export interface Choice {
  /** Where its value goes: into the header of this name, or into the `proxy` option. */
  sets?: 'Authorization' | 'Cookie' | 'proxy';
  /** Gives a promise while `choose` would have to wait for work that may need a turn of its own. */
  prepare?(context: InterceptContext): Promise<unknown> | undefined;
  choose(isAfterWait: boolean, context: InterceptContext): unknown;
  /** What was last chosen is not going to be sent. */
  withdraw?(): void;
  /** Hears how a request came out, once. True asks for it to be sent again. */
  learn(outcome: Outcome): boolean | void | Promise<void>;
}

interface Progress {
  state: 'chosen' | 'withdrawn' | 'used';
  outcomesHeard: number;
  asksForRepeat: boolean;
}

/** A choice, and the value that it has put into the options that carry it. */
interface Chosen {
  choice: Choice;
  progress: Progress;
  href: string;
  value: unknown;
}

const CHOICES = Symbol.for('hyperquext.choices');

type Options = ParsedOptions & { [CHOICES]?: Chosen[] | undefined; proxy?: unknown };

/** For a request on the side, such as that for robots.txt, which makes its own choices. */
export const NO_CHOICES = { [CHOICES]: undefined };

/** Sends the request with the stage's choice, and again for as long as that asks for it. */
export async function sendWithChoice(
  choice: Choice,
  given: Options,
  send: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  const progress: Progress = { state: 'chosen', outcomesHeard: 0, asksForRepeat: false };
  for (;;) {
    const preparing = choice.prepare?.(context);
    if (preparing) {
      withdrawChoices(given);
      await preparing;
    }
    const outer = areCurrent(given) ? given : await chooseAgain(given, context);
    const own = { choice, progress, href: outer.href, value: await choice.choose(false, context) };
    progress.state = 'chosen';
    const options = { ...withValue(outer, choice, own.value), [CHOICES]: [...(outer[CHOICES] ?? []), own] };
    const response = await sendAndTell(options, send);
    if (!wantsRepeat(response, [own])) return response;
    discard(response);
  }
}

/** Call it before a wait, and when the request turns out not to need sending. */
export function withdrawChoices(options: Options): void {
  for (const { choice, progress } of choicesIn(options)) {
    if (progress.state === 'chosen') choice.withdraw?.();
    progress.state = 'withdrawn';
  }
}

/** Resolves when every choice can be made at once. Undefined if that is so now. */
export function prepareChoices(options: Options, context: InterceptContext): Promise<unknown> | undefined {
  const pending = choicesIn(options).flatMap(({ choice }) => choice.prepare?.(context) ?? []);
  return pending.length ? Promise.all(pending) : undefined;
}

/**
 * Sends the request, with every choice made again if one has been withdrawn or used. The stages hear of
 * the outcome before this resolves, and so before the next request's turn.
 */
export function sendCurrent(
  options: Options,
  send: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  if (!options[CHOICES]) return send(options);
  if (areCurrent(options)) return sendAndTell(options, send);
  return chooseAgain(options, context).then((chosen) => sendAndTell(chosen, send));
}

/** Whether a stage further out has had its login refused, and has another to try. */
export function deservesRepeat(response: HyperquextResponse, options: Options): boolean {
  return wantsRepeat(response, choicesIn(options));
}

async function sendAndTell(options: Options, send: Send): Promise<HyperquextResponse> {
  const chosen = choicesIn(options);
  const heardBefore = chosen.map(({ progress }) => progress.outcomesHeard);
  const outcome: Outcome = await (async () => ({ response: await send(options) }))().catch(
    (error: unknown) => ({ error }),
  );
  // The cache has told of the server's answer itself, if there was one.
  if (outcome.response?.fromCache) return outcome.response;
  for (const [index, { choice, progress }] of chosen.entries()) {
    const wasToldFurtherIn = progress.outcomesHeard !== heardBefore[index];
    if (wasToldFurtherIn || progress.state === 'withdrawn') continue;
    progress.state = 'used';
    progress.outcomesHeard++;
    progress.asksForRepeat = (await choice.learn(outcome)) === true;
  }
  if (!outcome.response) throw outcome.error;
  return outcome.response;
}

function wantsRepeat({ statusCode, fromCache }: HyperquextResponse, chosen: Chosen[]): boolean {
  return statusCode === 401 && !fromCache && chosen.some(({ progress }) => progress.asksForRepeat);
}

function areCurrent(options: Options): boolean {
  return choicesIn(options).every(({ progress }) => progress.state === 'chosen');
}

async function chooseAgain(given: Options, context: InterceptContext): Promise<Options> {
  withdrawChoices(given);
  const preparing = prepareChoices(given, context);
  if (preparing) await preparing;
  let options = given;
  const all: Chosen[] = [];
  for (const chosen of given[CHOICES]!) {
    const { choice, progress } = chosen;
    const applies = chosen.href === given.href;
    // What a stage further in has put in its place stands.
    const isReplaced = valueIn(given, choice) !== chosen.value;
    const value = applies && !isReplaced ? await choice.choose(true, context) : chosen.value;
    if (value !== chosen.value) options = withValue(options, choice, value);
    if (applies) progress.state = 'chosen';
    all.push({ ...chosen, value });
  }
  return { ...options, [CHOICES]: all };
}

/** A choice holds for the URL that it was made for, and not for one that a redirect further in leads to. */
function choicesIn(options: Options): Chosen[] {
  return options[CHOICES]?.filter(({ href }) => href === options.href) ?? [];
}

function valueIn(options: Options, { sets }: Choice): unknown {
  return sets === 'proxy' ? options.proxy : sets && getHeader(options.headers, sets);
}

function withValue(options: Options, choice: Choice, value: unknown): Options {
  const { sets } = choice;
  if (!sets || valueIn(options, choice) === value) return options;
  return sets === 'proxy'
    ? { ...options, proxy: value }
    : withHeaders(options, { [sets]: value as string | undefined });
}
