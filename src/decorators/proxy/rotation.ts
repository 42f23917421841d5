import {
  intercept,
  invalid,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { hasArrived, onceReceived } from '../../platform/transport/arrival.js';
import { sendWithChoice, type Choice, type Outcome, type Send } from '../turn/choices.js';
import { blameFor, ProxyHealth } from './health.js';
import { parseProxy } from './options.js';

export type ProxyChoice = string | URL | false | readonly (string | URL)[];

export interface RotateProxiesOptions {
  /**
   * An http, https, socks5 or socks5h proxy with its credentials, or `false` for none. A list is taken
   * in turn, and a function is asked for each attempt.
   * @example ['http://user:password@10.0.0.1:3128', 'socks5h://10.0.0.2:1080']
   */
  proxy?: ProxyChoice | ((options: ParsedOptions) => ProxyChoice | Promise<ProxyChoice>);
}

type Options = ParsedOptions & RotateProxiesOptions;

/** Chooses one proxy for each attempt, where `proxy` is a list or a function. Put it inside `retry`. */
export const rotateProxies: Decorator<RotateProxiesOptions> = (inner) => sharedRotation()(inner);

/** A `rotateProxies` whose uses all know the same of each proxy. */
export function sharedRotation(): Decorator<RotateProxiesOptions> {
  const health = new ProxyHealth();
  return intercept<RotateProxiesOptions>((options, next, context) =>
    Array.isArray(options.proxy) || typeof options.proxy === 'function'
      ? new Rotation(health, options, context).send(next)
      : next(options),
  );
}

/** The proxies of one attempt. It goes on to the next for as long as the target has seen nothing. */
class Rotation implements Choice {
  readonly sets = 'proxy';
  readonly #health: ProxyHealth;
  readonly #options: Options;
  readonly #context: InterceptContext;
  #list: string[] | undefined;
  /** Undefined unless it is one of a list. */
  #current: string | undefined;
  readonly #failed = new Set<string>();
  /** Set if the last failure lets the next proxy be tried. */
  #passOver: unknown;

  constructor(health: ProxyHealth, options: Options, context: InterceptContext) {
    this.#health = health;
    this.#options = options;
    this.#context = context;
  }

  async send(next: Send): Promise<HyperquextResponse> {
    for (;;) {
      try {
        return await sendWithChoice(this, this.#options, next, this.#context);
      } catch (error) {
        // Whether anything else is sent again is for `retry` to say.
        if (!error || error !== this.#passOver || !this.#context.canReplay(this.#options)) throw error;
        const { code } = error as HyperquextError;
        this.#context.emit(
          'decision',
          `proxy: ${parseProxy(this.#current!).host} failed with ${code}, and rests`,
        );
        this.#failed.add(this.#current!);
      }
    }
  }

  async choose(isAfterWait: boolean): Promise<string | URL | false> {
    const offered = this.#list && !isAfterWait ? this.#list : await offeredBy(this.#options);
    if (!Array.isArray(offered)) {
      this.#list = this.#current = undefined;
      return offered;
    }
    this.#list = offered;
    const untried = offered.filter((proxy) => !this.#failed.has(proxy));
    this.#current = this.#health.choose(untried, isAfterWait ? this.#current : undefined);
    if (this.#current) return this.#current;
    const cause = this.#passOver as HyperquextError | undefined;
    const error = new HyperquextError('EPROXY', 'no proxy of the list is left that has not failed', {
      cause,
    });
    throw cause?.statusCode ? Object.assign(error, { statusCode: cause.statusCode }) : error;
  }

  learn({ response, error }: Outcome): void {
    const proxy = this.#current;
    if (!proxy) return;
    const { hostname } = this.#options;
    if (response) {
      return onceReceived(response, () => {
        if (hasArrived(response)) this.#health.succeeded(proxy);
        else this.#health.failed(proxy, blameFor(response.errored, hostname));
      });
    }
    const blame = blameFor(error, hostname);
    this.#health.failed(proxy, blame);
    const { code, redirects } = Object(error) as HyperquextError;
    if ((blame === 'proxy' || code === 'EPROXY') && !redirects) this.#passOver = error;
  }
}

async function offeredBy(options: Options): Promise<string | URL | false | string[]> {
  const offered = typeof options.proxy === 'function' ? await options.proxy(options) : options.proxy;
  if (!offered && offered !== false)
    throw invalid('the proxy function must give a proxy, or false to go direct');
  if (!Array.isArray(offered)) return offered as string | URL | false;
  if (!offered.every(Boolean)) throw invalid('a list of proxies has an empty entry');
  return offered.map(String);
}
