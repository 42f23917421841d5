// What a cache can know of how a basequest reaches the server.

const REACH = Symbol.for('hyperquext.reach');

/** `'options'` if they alone decide what goes on the wire; else the object that also does, the same way each time. */
export type WireSource = 'options' | object;

/** Undefined for a basequest that could do anything. */
export function wireSourceOf(basequest: object): WireSource | undefined {
  return (basequest as { [REACH]?: WireSource })[REACH];
}

export function withWireSource<Target extends object>(
  basequest: Target,
  reach: WireSource | undefined,
): Target {
  return Object.defineProperty(basequest, REACH, { value: reach });
}
