// Drawn requests go through our fetch and the platform's. The server and the caller must see the same.
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { createFetch } from 'hyperquext/fetch';
import { inNode, runtime, script, seeded, transport, utf8, via } from '../support/portable.js';

const RUNS = Number(globalThis.process?.env.FUZZ_RUNS ?? 100);
const HELLO = 'sha256-LPJNul+wow4m6DsqxbninhsWHlwfp0JecwQzYpOLmCQ=';
const COMPARED = /^(x-|soap|content-|authorization|cookie|etag|retry-after|transfer-encoding)/;

const HEADERS = [
  ['X-A', '1'],
  ['x-a', ' 2 '],
  ['X-Empty', ''],
  ['X-Latin', 'é'],
  ['SOAPAction', 'go'],
  ['Content-Type', 'Text/Odd; A=B'],
  ['content-language', 'en'],
  ['Authorization', 'Bearer a'],
  ['Cookie', 'a=1'],
  ['cookie', 'b=2'],
];

const BODIES = {
  none: () => undefined,
  empty: () => '',
  text: () => 'é',
  view: () => new DataView(utf8('abcd').buffer, 1, 2),
  buffer: () => utf8('abc').buffer,
  blob: () => new Blob(['a']),
  typedBlob: () => new Blob(['a'], { type: 'a/b' }),
  fields: () => new URLSearchParams({ a: 'é ' }),
  form() {
    const form = new FormData();
    form.append('a', 'é\n');
    form.append('f', new Blob(['x']), 'f"1.txt');
    return form;
  },
};

function draw(seed) {
  const below = seeded(seed);
  const pick = (...choices) => choices[below(choices.length)];
  const method = pick('GET', 'get', 'HEAD', 'POST', 'post', 'PUT', 'PATCH', 'DELETE', 'OPTIONS');
  const isBodiless = /^(get|head)$/i.test(method) && below(10) > 0;
  const hops = Array.from({ length: pick(0, 1, 1, 2) }, () => pick(300, 301, 302, 303, 307, 308));
  // Node's own fetch cannot send bytes a second time, and sends a form again under the wrong boundary.
  const bodies = Object.keys(BODIES).filter(
    (kind) => !(inNode && hops.length && /view|buffer|form/.test(kind)),
  );
  const body = isBodiless ? 'none' : pick(...bodies);
  // We add the boundary to a form's Content-Type, as docs/fetch.md says, and fetch does not.
  const headers = HEADERS.filter(([name]) => body !== 'form' || name !== 'Content-Type');
  return {
    method,
    headers: Array.from({ length: below(5) }, () => pick(...headers)),
    headersAs: pick('pairs', 'object', 'Headers'),
    body,
    shape: pick('init', 'init', 'Request', 'Request and init'),
    redirect: pick(undefined, undefined, 'follow', 'manual', 'error'),
    hops,
    leavesOrigin: inNode && below(3) === 0,
    status: pick(200, 200, 200, 201, 204, 205, 302, 304, 404, 500),
    integrity: below(5) ? undefined : pick(HELLO, `${HELLO} sha512-AAAA`, `sha256-AAAA ${HELLO}`, 'md5-AAAA'),
    abort: below(6) ? undefined : pick('before', 'at once', 'after the body'),
  };
}

function argumentsOf(drawn, url, signal) {
  const { method, redirect, integrity, headers: pairs } = drawn;
  const headers = { pairs, object: Object.fromEntries(pairs), Headers: new Headers(pairs) }[drawn.headersAs];
  const body = BODIES[drawn.body]();
  const rest = { headers, redirect, integrity, signal };
  if (drawn.shape === 'init') return [url, { method, body, ...rest }];
  if (drawn.shape === 'Request') return [new Request(url, { method, body, ...rest })];
  return [new Request(url, { method, body, headers: { 'x-replaced': '1' } }), rest];
}

const compared = (headers) => headers.filter(([name]) => COMPARED.test(name)).sort();

/** Each fetch makes up its own boundary, so a form is compared without that and its length. */
function seenByServer({ method, headers, text }) {
  const boundary = /^--(.*)\r\n/.exec(text)?.[1];
  const hasNoLength = boundary || headers['content-length'] === '0';
  const listed = Object.entries(headers).filter(([name]) => !(hasNoLength && name === 'content-length'));
  const seen = JSON.stringify([method, compared(listed), text.trimEnd()]);
  return boundary ? seen.replaceAll(boundary, '') : seen;
}

async function run(fetch, drawn) {
  const last = await script({
    status: drawn.status,
    body: drawn.status === 205 ? '' : 'hello',
    headers: { ETag: ['"a"', '"b"'], 'Retry-After': ['1', '2'], 'X-B': ['1', '2'] },
  });
  const sites = [last];
  for (const status of drawn.hops) {
    const location = drawn.leavesOrigin ? sites[0].otherUrl : sites[0].url;
    sites.unshift(await script({ status, headers: { location }, body: 'moved' }));
  }
  const controller = new AbortController();
  const abortIf = (moment) => drawn.abort === moment && controller.abort(new RangeError());
  let caller;
  try {
    abortIf('before');
    const pending = fetch(...argumentsOf(drawn, sites[0].url, controller.signal));
    abortIf('at once');
    const response = await pending;
    const { status, statusText, ok, redirected, url, headers } = response;
    const site = sites.findIndex((one) => one.url === url || one.otherUrl === url);
    caller = { status, statusText, ok, redirected, site, headers: compared([...headers]) };
    // Node's fetch calls a response from another origin `cors`, and Chromium gives a 204 an empty stream.
    if (inNode) caller.isNull = response.body === null;
    else caller.type = response.type;
    caller.text = await response.text();
    abortIf('after the body');
  } catch (error) {
    caller = error.name;
  }
  // Whether a request that is aborted at once still leaves is a race.
  const logs = drawn.abort === 'at once' ? [] : await Promise.all(sites.map((site) => site.log()));
  return { caller, server: logs.flat().map(seenByServer) };
}

// The other browsers' own fetch departs from the standard in ways of their own, and XHR cannot stop at a redirect.
// Node's fetch has no HTTP/2 to compare with.
if ((inNode && transport !== 'http2') || (runtime === 'chromium' && transport === 'fetch')) {
  describe('createFetch, on drawn requests', () => {
    it("agrees with the platform's fetch", async function () {
      this.timeout(RUNS * 600);
      const ours = createFetch(createClient(via({ retry: false })));
      const differences = [];
      for (let seed = 0; seed < RUNS; seed++) {
        const drawn = draw(seed);
        const both = await Promise.all([ours, fetch].map((send) => run(send, drawn)));
        const [got, expected] = both.map((result) => JSON.stringify(result));
        if (got !== expected)
          differences.push(`seed ${seed} ${JSON.stringify(drawn)} GOT ${got} NOT ${expected}`);
      }
      assert.equal(differences.length, 0, differences.slice(0, 4).join(' | '));
    });
  });
}
