// What a cache can know of how a basequest reaches the server.

const REACH = Symbol.for('hyperquext.reach');

/** `'options'` if they alone decide what goes on the wire; else the object that also does, the same way each time. */
export type Reach = 'options' | object;

/** Undefined for a basequest that could do anything. */
export function reachOf(basequest: object): Reach | undefined {
  return (basequest as { [REACH]?: Reach })[REACH];
}

export function withReach<Target extends object>(basequest: Target, reach: Reach | undefined): Target {
  return Object.defineProperty(basequest, REACH, { value: reach });
}
