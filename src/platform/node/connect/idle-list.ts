/** How many idle connections a pool keeps, over all origins. */
export const MAX_IDLE_CONNECTIONS = 256;

/** What an `IdleList` needs of its members. */
export class Idler<Self> {
  isIdle = false;
  older: Self | undefined = undefined;
  newer: Self | undefined = undefined;
}

/** A pool's idle connections, longest idle first. Adding to a Set and deleting from it is a twentieth of a small request. */
export class IdleList<Member extends Idler<Member>> {
  size = 0;
  oldest: Member | undefined;
  #newest: Member | undefined;

  add(member: Member): void {
    this.delete(member);
    member.isIdle = true;
    member.older = this.#newest;
    if (this.#newest) this.#newest.newer = member;
    else this.oldest = member;
    this.#newest = member;
    this.size++;
  }

  delete(member: Member): void {
    if (!member.isIdle) return;
    const { older, newer } = member;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    member.older = member.newer = undefined;
    member.isIdle = false;
    this.size--;
  }

  /** A copy, so that members can be deleted in a loop over it. */
  members(): Member[] {
    const members = [];
    for (let member = this.oldest; member; member = member.newer) members.push(member);
    return members;
  }
}
