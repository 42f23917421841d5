// The cache may share a response only if it knows what a basequest puts on the wire. Ours carry a mark that says so.

const WIRE_SOURCE = Symbol.for('hyperquext.wireSource');

/** `'options'` if they alone decide what is sent. Else the one object that also has a say, such as a dispatcher. */
export type WireSource = 'options' | object;

/** Undefined for a basequest that could send anything. */
export function wireSourceOf(basequest: object & { [WIRE_SOURCE]?: WireSource }): WireSource | undefined {
  return basequest[WIRE_SOURCE];
}

export function withWireSource<Target extends object>(
  basequest: Target,
  source: WireSource | undefined,
): Target {
  return Object.defineProperty(basequest, WIRE_SOURCE, { value: source });
}
