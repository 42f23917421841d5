// Tells which User-agent lines speak to a crawler.
import { SEPARATOR } from './packed-list.js';

interface Addressed {
  /** A packed list. */
  agents: string;
}

/** Digits and dots are kept, against the RFC's grammar, since crawlers such as MJ12bot have them. */
export function agentOf(written: string): string {
  return /^(?:\*(?!\S)|[\w.-]*)/.exec(written)![0].toLowerCase();
}

/** A crawler goes by its own token, or else by that token with a version glued on, or else by `*`. */
export function addressing(groups: Addressed[], token: string): (candidate: Addressed) => boolean {
  const name = token.toLowerCase();
  if (groups.some(listing(name))) return listing(name);
  if (/^[a-z_-]+$/.test(name)) {
    const versioned = new RegExp(`${SEPARATOR}${name}[\\d.]`);
    const listsVersion = ({ agents }: Addressed): boolean => versioned.test(agents);
    if (groups.some(listsVersion)) return listsVersion;
  }
  return listing('*');
}

function listing(agent: string): (candidate: Addressed) => boolean {
  const entry = SEPARATOR + agent + SEPARATOR;
  return ({ agents }) => agents.includes(entry);
}
