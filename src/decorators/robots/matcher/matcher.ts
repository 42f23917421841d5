// Answers questions about one robots.txt, by RFC 9309.
import { addressing } from './agents.js';
import { groupsOf, sizeOf, type Group } from './groups.js';
import { unpacked } from './packed-list.js';
import { matches, targetOf, type Target } from './patterns.js';

export class Matcher {
  /** About how many bytes it holds. */
  readonly size: number;
  readonly #groups: Group[];

  /** The text has every byte above ASCII percent-escaped. */
  constructor(text: string) {
    this.#groups = groupsOf(text);
    this.size = this.#groups.reduce((sum, group) => sum + sizeOf(group), 0);
  }

  allows(path: string, token: string): boolean {
    const groups = this.#groups.filter(addressing(this.#groups, token));
    const target = targetOf(path);
    const against = longestMatch(groups, 'disallowed', target);
    return against === 0 || longestMatch(groups, 'allowed', target) >= against;
  }

  crawlDelay(token: string): number {
    const isOurs = addressing(this.#groups, token);
    let seconds = 0;
    for (const { delays } of this.#groups)
      for (const delay of delays) if (isOurs(delay)) seconds = delay.seconds;
    return seconds;
  }
}

function longestMatch(groups: Group[], kind: 'allowed' | 'disallowed', target: Target): number {
  let longest = 0;
  for (const group of groups)
    for (const pattern of unpacked(group[kind]))
      if (pattern.length > longest && matches(pattern, target)) longest = pattern.length;
  return longest;
}
