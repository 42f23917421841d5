// The servers that are known to want HTTP/1.1, by the key of their pool.
import { errorMonitor, type EventEmitter } from 'node:events';
import type { Basequest } from '../../transport/types.js';
import { BoundedMap } from '../../util/bounded-map.js';
import type { ConnectionOptions } from '../connect/options.js';
import { realClock } from '../host.js';

const REMEMBERED_FOR = 10 * 60 * 1000;
/** Without an offer, a server that has given up HTTP/1.1 could not say so in the handshake. */
const ALPNProtocols = ['http/1.1'];

const rememberedUntil = new BoundedMap<number>({ entries: 10_000 });

export function rememberHttp1(key: string): void {
  rememberedUntil.set(key, realClock.performance.now() + REMEMBERED_FOR);
}

export function wantsHttp1(key: string): boolean {
  return (rememberedUntil.get(key) ?? 0) > realClock.performance.now();
}

/** Sends by `sendHttp1`, and forgets the server if its handshake turns HTTP/1.1 down. */
export function offeringHttp1(key: string, sendHttp1: Basequest): Basequest {
  return (options, onResponse) => {
    const request = sendHttp1({ ...options, ALPNProtocols } as ConnectionOptions, onResponse);
    (request as unknown as EventEmitter).on(errorMonitor, (error: Error & { code?: string }) => {
      if (/no.application.protocol/i.test(`${error.code} ${error.message}`)) rememberedUntil.set(key, 0);
    });
    return request;
  };
}
