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
  /** The one header that it sets. Without it, it sets the `proxy` option. */
  header?: string;
  /** Set while `choose` would have to wait for work that may need a turn of its own. */
  prepare?(context: InterceptContext): Promise<unknown> | undefined;
  choose(isAfterWait: boolean, context: InterceptContext): unknown;
  /** What was last chosen is not going to be sent. */
  withdraw?(): void;
  /** Hears how what was last chosen came out. True asks for the request to be sent again. */
  learn(outcome: Outcome): boolean | void | Promise<void>;
}

interface Progress {
  /** Whether something has been chosen that has neither been withdrawn nor heard of. */
  isOpen: boolean;
  asksForRepeat: boolean;
}

/** A choice, and what it has put into the options that carry it. */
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
  const progress = { isOpen: false, asksForRepeat: false };
  for (let isRepeat = false; ; isRepeat = true) {
    const preparing = choice.prepare?.(context);
    if (preparing) {
      withdrawChoices(given);
      await preparing;
    }
    const outer = preparing || isRepeat ? await chooseAgain(given, context) : given;
    const value = await choice.choose(false, context);
    progress.isOpen = true;
    const own = { choice, progress, href: outer.href, value };
    const options = { ...withValue(outer, choice, value), [CHOICES]: [...(outer[CHOICES] ?? []), own] };
    const response = await sendAndTell([own], options, send);
    if (!wantsRepeat(response, [own])) return response;
    discard(response);
  }
}

/** Call it before a wait. */
export function withdrawChoices(options: Options): void {
  for (const { choice, progress } of choicesIn(options)) {
    if (progress.isOpen) choice.withdraw?.();
    progress.isOpen = false;
  }
}

/** Resolves when every choice can be made at once. Undefined if that is so now. */
export function prepareChoices(options: Options, context: InterceptContext): Promise<unknown> | undefined {
  const pending = choicesIn(options).flatMap(({ choice }) => choice.prepare?.(context) ?? []);
  return pending.length ? Promise.all(pending) : undefined;
}

/** Call it after a wait, in place of `send`. */
export async function sendAfterWait(
  options: Options,
  send: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  return sendAndReport(await chooseAgain(options, context), send);
}

/** The stages hear of the outcome before this resolves, and so before the next request's turn. */
export function sendAndReport(options: Options, send: Send): Promise<HyperquextResponse> {
  return options[CHOICES] ? sendAndTell(choicesIn(options), options, send) : send(options);
}

async function sendAndTell(chosen: Chosen[], options: Options, send: Send): Promise<HyperquextResponse> {
  let outcome: Outcome;
  try {
    outcome = { response: await send(options) };
  } catch (error) {
    outcome = { error };
  }
  for (const { choice, progress } of chosen) {
    if (!progress.isOpen) continue;
    progress.isOpen = false;
    progress.asksForRepeat = (await choice.learn(outcome)) === true;
  }
  if (!outcome.response) throw outcome.error;
  return outcome.response;
}

/** Whether a stage further out has had its login refused, and has another to try. */
export function deservesRepeat(response: HyperquextResponse, options: Options): boolean {
  return wantsRepeat(response, choicesIn(options));
}

function wantsRepeat({ statusCode }: HyperquextResponse, chosen: Chosen[]): boolean {
  return statusCode === 401 && chosen.some(({ progress }) => progress.asksForRepeat);
}

async function chooseAgain(given: Options, context: InterceptContext): Promise<Options> {
  if (!given[CHOICES]) return given;
  withdrawChoices(given);
  const preparing = prepareChoices(given, context);
  if (preparing) await preparing;
  let options = given;
  const all: Chosen[] = [];
  for (const chosen of given[CHOICES]) {
    const { choice, progress } = chosen;
    const applies = chosen.href === given.href;
    // What a stage further in has put in its place stands.
    const isReplaced =
      (choice.header ? getHeader(given.headers, choice.header) : given.proxy) !== chosen.value;
    const value = applies && !isReplaced ? await choice.choose(true, context) : chosen.value;
    if (value !== chosen.value) options = withValue(options, choice, value);
    progress.isOpen ||= applies;
    all.push({ ...chosen, value });
  }
  return { ...options, [CHOICES]: all };
}

/** A choice holds for the URL that it was made for, and not for one that a redirect further in leads to. */
function choicesIn(options: Options): Chosen[] {
  return options[CHOICES]?.filter(({ href }) => href === options.href) ?? [];
}

function withValue(options: Options, { header }: Choice, value: unknown): Options {
  if (!header) return { ...options, proxy: value };
  const isSame = getHeader(options.headers, header) === value;
  return isSame ? options : withHeaders(options, { [header]: value as string | undefined });
}
