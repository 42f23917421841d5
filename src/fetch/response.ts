import type { HyperquextResponse } from '../core/toolkit.js';

/** The properties that the Response constructor cannot set, or not to every value. */
export type FixedProperties = Pick<Response, 'url' | 'redirected' | 'status' | 'ok' | 'type'>;

export function withProperties(response: Response, properties: FixedProperties): Response {
  for (const name of Object.keys(properties) as (keyof FixedProperties)[]) {
    if (response[name] !== properties[name])
      Object.defineProperty(response, name, { value: properties[name], configurable: true });
  }
  const clone = (): Response => withProperties(Response.prototype.clone.call(response), properties);
  return Object.defineProperty(response, 'clone', { value: clone, configurable: true, writable: true });
}

export function webResponse(
  res: HyperquextResponse,
  body: BodyInit | null,
  type?: Response['type'],
): Response {
  const { statusCode: status, statusMessage, url, request } = res;
  const statusText = /^[\t -~\x80-\xff]*$/.test(statusMessage) ? statusMessage : '';
  const response = new Response(body, { status: status >= 200 && status < 600 ? status : 500, statusText });
  copyHeaders(res, response.headers);
  const redirected = Boolean(request.redirects?.length);
  return withProperties(response, {
    url,
    redirected,
    status,
    ok: status >= 200 && status < 300,
    type: type === 'cors' ? type : 'basic',
  });
}

function copyHeaders({ headers, rawHeaders }: HyperquextResponse, target: Headers): void {
  const received = new Map<string, string[]>();
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!.toLowerCase();
    received.set(name, [...(received.get(name) ?? []), rawHeaders[at + 1]!]);
  }
  // As with the platform's fetch, Content-Encoding and Content-Length stay on a decompressed response.
  for (const name of new Set([...Object.keys(headers), 'content-encoding', 'content-length'])) {
    const [value, lines] = [headers[name], received.get(name)];
    // `headers` has only the first of some repeated lines, but it also has what decorators have changed.
    const isAsReceived = !(name in headers) || value === lines?.[0];
    for (const line of [(isAsReceived ? lines : value) ?? []].flat()) target.append(name, line);
  }
}
