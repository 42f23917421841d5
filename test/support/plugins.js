// Decorators written to the original protocol, in the ways that published plugins are.
import { createProxy, createRequestProxy, createResponse, devcorators, helpers } from 'hyperquext';

const { parseArgs } = devcorators;

export function onResponse(req, callback) {
  helpers.getFinalRequestFromHyperquext(req, (_, finalRequest) => {
    helpers.getResponseFromClientRequest(finalRequest, (_, res) => callback(res, finalRequest));
  });
}

/** Passes on two events, and knows nothing of the arguments. */
export const relaying = (inner) => (uri, options, callback) => {
  const proxy = createProxy();
  const req = inner(uri, options, callback);
  for (const event of ['request', 'finalRequest']) req.on(event, (request) => proxy.emit(event, request));
  return proxy;
};

/** Returns the inner stream, and only looks at the response. */
export const marking = (inner, mark = () => {}) =>
  parseArgs((uri, options, callback) => {
    const req = inner(uri, options, callback);
    onResponse(req, mark);
    return req;
  });

/** Holds `finalRequest` back until `handle` releases it. */
const holding = (handle) => (inner) =>
  parseArgs((uri, options, callback) => {
    const proxy = createRequestProxy(options, callback);
    const req = inner(options);
    req
      .on('request', (request) => proxy.emit('request', request))
      .on('error', (error) => proxy.emit('error', error));
    onResponse(req, (res, finalRequest) =>
      handle(res, finalRequest, () => proxy.emit('finalRequest', finalRequest)),
    );
    return proxy;
  });

export const delaying = holding((res, finalRequest, release) => setTimeout(release, 3));

/** Swaps in a modern stream while the body is still arriving. */
export const swapping = holding((res, finalRequest, release) => {
  finalRequest.res = createResponse({ body: res }, res);
  release();
});

/** Gathers the body, swaps in an old-style stream, and pours it out whether or not anyone reads. */
export const gathering = holding((res, finalRequest, release) => {
  const chunks = [];
  const listeners = [];
  const emit = (name, value) => listeners.forEach(([event, listener]) => event === name && listener(value));
  res.on('data', (chunk) => chunks.push(chunk));
  res.on('end', () => {
    const { statusCode, headers, request, url, $redirect } = res;
    finalRequest.res = {
      statusCode,
      headers,
      request,
      url,
      $redirect,
      gathered: true,
      on: (...listener) => listeners.push(listener),
    };
    release();
    for (const chunk of chunks) emit('data', chunk);
    emit('end');
  });
});
