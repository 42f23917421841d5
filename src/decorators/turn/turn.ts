// A request's turn: every wait that comes before it is sent, in one place.
import type { HyperquextResponse, InterceptContext, ParsedOptions } from '../../core/toolkit.js';
import { onceReceived } from '../../platform/transport/arrival.js';
import { prepareChoices, sendCurrent, withdrawChoices, type Send } from './choices.js';

/** One thing that a request has to wait for. */
export interface Gate {
  /** Gives nothing if the request may pass at once. If it rejects, the request has not passed. */
  enter(context: InterceptContext): Promise<unknown> | undefined;
  /** Whether the gate has closed again while the request was waiting at a later one. */
  hasClosed?(): boolean;
  /** The request has passed every gate, and goes out. */
  sending?(): void;
  responded?(response: HyperquextResponse): void;
  /** The response has arrived, or the request is not going to have one in this turn. */
  leave?(): void;
}

const GATE = Symbol.for('hyperquext.gate');

type Options = ParsedOptions & { [GATE]?: { origin: string; create(): Gate } | undefined };

export function originOfRequest({ protocol, host }: ParsedOptions): string {
  return `${protocol}//${host}`;
}

/** Has the throttle further in put each request from these options through one more gate. */
export function withGate(options: Options, create: () => Gate): Options {
  return { ...options, [GATE]: { origin: originOfRequest(options), create } };
}

export function hasGate(options: Options): boolean {
  return options[GATE] !== undefined;
}

/** Takes that gate out of the options, so that it is passed only once. */
export function takeGate(options: Options): [Options, Gate?] {
  const carried = options[GATE];
  if (!carried) return [options];
  const rest = { ...options, [GATE]: undefined };
  return carried.origin === originOfRequest(options) ? [rest, carried.create()] : [rest];
}

/** Sends the request when it has passed the gates in order, with what the stages choose at that moment. */
export async function sendInTurn(
  gates: Gate[],
  options: ParsedOptions,
  send: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  const passed: Gate[] = [];
  const leave = (): void => passed.splice(0).forEach((gate) => gate.leave?.());
  try {
    while (passed.length < gates.length) {
      const gate = gates[passed.length]!;
      const waiting = gate.enter(context);
      if (waiting) {
        withdrawChoices(options);
        await waiting;
      }
      passed.push(gate);
      // The request for a new token may need the very slot that this one holds, so this one lines up again.
      const preparing = waiting && prepareChoices(options, context);
      if (preparing || passed.some((earlier) => earlier !== gate && earlier.hasClosed?.())) leave();
      if (preparing) await preparing;
    }
    const sendNow: Send = (chosen) => {
      for (const gate of gates) gate.sending?.();
      return send(chosen);
    };
    const response = await sendCurrent(options, sendNow, context);
    for (const gate of gates) gate.responded?.(response);
    onceReceived(response, leave);
    return response;
  } catch (error) {
    leave();
    throw error;
  }
}
