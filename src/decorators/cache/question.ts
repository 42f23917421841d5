import type { ParsedOptions } from '../../core/toolkit.js';
import type { Asker } from './asker.js';
import { parseCacheControl, type Directives } from './cache-control.js';
import { Freshness } from './freshness.js';
import type { GuardedStore } from './guarded-store.js';
import type { CacheOptions, CacheRules } from './options.js';
import type { StoredHead, StoredResponse } from './store.js';
import { matches } from './variants.js';

export interface Setting {
  options: ParsedOptions & CacheOptions;
  rules: CacheRules;
  store: GuardedStore;
  /** The same for all requests that use one store. */
  storeKey: object;
  asker: Asker;
}

/** What one GET asks of the cache, and which stored responses can answer it. */
export class Question {
  readonly setting: Setting;
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly directives: Directives;
  /** A caller who sets a condition wants the server's verdict on it. */
  readonly hasCondition: boolean;

  constructor(setting: Setting) {
    this.setting = setting;
    this.url = setting.options.href;
    this.headers = setting.asker.headers;
    this.directives = parseCacheControl(this.headers['cache-control'] ?? this.headers.pragma);
    this.hasCondition = Object.keys(this.headers).some((name) => name.startsWith('if-'));
  }

  /** Equal for requests that one response is likely to answer. */
  get flightKey(): string {
    return JSON.stringify([
      this.setting.asker.credentials,
      this.headers.accept,
      this.headers['accept-language'],
    ]);
  }

  freshness(head: StoredHead): Freshness {
    return new Freshness(head, this.directives, Boolean(this.setting.options.cacheShared));
  }

  /** Whether the rules of this kind of cache let the response be stored for it, or served to it. */
  allows(head: StoredHead): boolean {
    return this.freshness(head).isAllowed(Boolean(this.headers.authorization ?? this.setting.options.auth));
  }

  /** Every stored response that answers it, newest first. */
  async findAnswers(): Promise<StoredResponse[]> {
    const { asker, rules, store } = this.setting;
    const { headers } = this;
    return (await store.find(this.url))
      .filter(({ head }) => asker.owns(head) && this.allows(head))
      .filter(({ head }) => rules.isMatch?.(headers, head, matches(head, headers)) ?? matches(head, headers))
      .sort((one, other) => other.head.responseTimestamp - one.head.responseTimestamp);
  }
}
