// Gathers the lines of robots.txt into groups.
import { agentOf } from './agents.js';
import { linesOf } from './lines.js';
import { packed } from './packed-list.js';
import { patternOf } from './patterns.js';

/** Its strings are packed lists. */
export interface Group {
  agents: string;
  allowed: string;
  disallowed: string;
  /** Each is for some of the group's agents. */
  delays: Delay[];
}

interface Delay {
  agents: string;
  seconds: number;
}

interface Draft {
  agents: string[];
  allow: string[];
  disallow: string[];
  /** Each has the agents that were named since the one before it. */
  delays: { agents: string[]; seconds: number }[];
}

/** In bytes: about what an object with a few short strings takes. */
const OVERHEAD = 160;

export function groupsOf(text: string): Group[] {
  const groups: Group[] = [];
  let draft: Draft | undefined;
  let justNamed: string[] = [];
  let delay: Draft['delays'][number] | undefined;
  for (const [field, value] of linesOf(text)) {
    if (field === 'user-agent') {
      if (draft && (draft.allow.length || draft.disallow.length)) {
        groups.push(finished(draft));
        draft = undefined;
      }
      if (!draft || delay) [justNamed, delay] = [[], undefined];
      draft ??= { agents: [], allow: [], disallow: [], delays: [] };
      const agent = agentOf(value);
      draft.agents.push(agent);
      justNamed.push(agent);
    } else if (draft && field === 'crawl-delay') {
      if (!delay) draft.delays.push((delay = { agents: justNamed, seconds: NaN }));
      if (!Number.isNaN(Number(value))) delay.seconds = Number(value);
    } else if (field !== 'crawl-delay') draft?.[field].push(patternOf(value));
  }
  if (draft) groups.push(finished(draft));
  return groups;
}

function finished({ agents, allow, disallow, delays }: Draft): Group {
  return {
    agents: packed(agents),
    allowed: packed(allow),
    disallowed: packed(disallow),
    delays: delays
      .filter(({ seconds }) => !Number.isNaN(seconds))
      .map(({ agents: named, seconds }) => ({ agents: packed(named), seconds })),
  };
}

/** In bytes. */
export function sizeOf({ agents, allowed, disallowed, delays }: Group): number {
  const ofDelays = delays.reduce((sum, delay) => sum + OVERHEAD + delay.agents.length, 0);
  return OVERHEAD + agents.length + allowed.length + disallowed.length + ofDelays;
}
