// What `curl -v` shows, from the events of a call.
import { callSafely, type CallStream, type HyperquextResponse, type Retry } from '../../core/toolkit.js';
import type { HyperquextError } from '../../platform/error.js';
import { nextTick } from '../../platform/index.js';
import type { ClientRequest } from '../../platform/transport/types.js';

const SECRET_HEADER = /auth|cookie|key|password|secret|session|token|signature|credential|jwt/i;

/** Under plugins one event passes through several streams, and is traced only once. */
const traced = new WeakSet<object>();
let calls = 0;

/** Hides the credentials, query values and fragment of each URL in the text. */
function withoutSecrets(text: string): string {
  return text
    .replace(/\/\/[^\s/?#]*@/g, '//')
    .replace(/[?#][^\s>]*/g, (query) => query.replace(/([?&#])([^=&#]*=)?[^&#]*/g, '$1$2…'));
}

function headerLine(name: string, value: unknown): string {
  return `${name}: ${SECRET_HEADER.test(name) ? '…' : withoutSecrets(String(value))}`;
}

export function traceCall(stream: CallStream, write: (line: string) => void): void {
  const id = ++calls;
  const say = (line: string): void =>
    callSafely(
      // eslint-disable-next-line no-control-regex -- a server must not be able to drive the terminal
      () => write(`[${id}] ${line.replace(/[\0-\x1f\x7f-\x9f]/g, ' ')}`),
      (error) => stream.destroy(error),
    );
  const on = <Subject extends object>(event: string, listener: (subject: Subject) => void): unknown =>
    stream.on(event, (subject: Subject) => {
      if (!traced.has(subject)) listener(subject);
      traced.add(subject);
    });

  stream.call.requestWatchers++;
  on('request', (sent: ClientRequest) => traceHop(sent, say));
  on('redirect', ({ $redirect }: HyperquextResponse) =>
    say(`* redirect: ${$redirect!.statusCode} to ${withoutSecrets($redirect!.redirectUri)}`),
  );
  on('retry', ({ attempt, delay, error, statusCode, offset }: Retry) => {
    const reason = statusCode ?? (error as HyperquextError).code;
    say(
      `* retry in ${Math.round(delay)} ms${offset ? ` from byte ${offset}` : ''}: attempt ${attempt} ended with ${reason}`,
    );
  });
  on('cacheError', ({ message }: Error) => say(`* cache: ${message}`));
  stream.on('decision', (text: string) => say(`* ${text}`));
  // Listening for `error` would keep an unheard one from being thrown.
  stream.on('close', () => {
    const total = stream.res?.timings.total;
    if (stream.errored) say(`* failed: ${withoutSecrets(stream.errored.message)}`);
    else say(stream.readableEnded ? `* done${total ? ` after ${total.toFixed(1)} ms` : ''}` : '* aborted');
  });
  say(`* ${stream.reqopts.method} ${withoutSecrets(stream.reqopts.href)}`);
}

function traceHop(sent: ClientRequest & { getHeaderNames?(): string[] }, say: (line: string) => void): void {
  // The upload sets its headers after the `request` event.
  nextTick(() => {
    say(`> ${sent.method} ${withoutSecrets(sent.path)}`);
    for (const name of sent.getHeaderNames?.() ?? []) say(`> ${headerLine(name, sent.getHeader(name))}`);
  });
  sent.on(
    'response',
    (response: HyperquextResponse & { socket?: { remoteAddress?: string; remotePort?: number } }) => {
      const { socket, timings, httpVersion, statusCode, statusMessage, rawHeaders, request } = response;
      const peer = socket?.remoteAddress
        ? `${socket.remoteAddress} port ${socket.remotePort}`
        : request?.host;
      const steps = Object.entries(timings ?? {}).map(
        ([step, time]: [string, number]) => `, ${step} at ${time.toFixed(1)} ms`,
      );
      say(`* ${sent.reusedSocket ? 'reused connection' : 'connection'} to ${peer}${steps.join('')}`);
      say(`< HTTP${httpVersion ? `/${httpVersion}` : ''} ${statusCode} ${statusMessage}`);
      for (let at = 0; at < rawHeaders.length; at += 2)
        say(`< ${headerLine(rawHeaders[at]!, rawHeaders[at + 1])}`);
    },
  );
}
