// node mocked.cjs CLIENT PACKAGE, where PACKAGE is a version of nock or msw.
const assert = require('node:assert/strict');
const { gzipSync } = require('node:zlib');
const { asked } = require('./no-dns.cjs');
const { basics, forOrigins, main, origins } = require('./scenarios.cjs');

const tool = process.argv[3];
const zipped = gzipSync('mock unzipped');

// Each mocks an origin, lets every other through, and resolves to what closes the mock. The tool is
// loaded at first use, so the first real request is made in a process that it has not touched.
async function withNock(origin) {
  const { default: nock } = await import(tool);
  if (!nock.isActive()) nock.activate();
  const scope = nock(origin).persist();
  scope.get('/text').reply(200, 'mock café');
  scope.post('/echo', 'thé').reply(200, 'mock thé');
  scope.get('/gzip').reply(200, zipped, { 'content-encoding': 'gzip' });
  scope.get('/redirect').reply(302, '', { location: `${origin}/text` });
  scope.get('/error').replyWithError('Network error');
  return () => {
    nock.cleanAll();
    nock.restore();
  };
}

async function withMsw(origin) {
  const { http, HttpResponse, passthrough } = await import(tool);
  const { setupServer } = await import(`${tool}/node`);
  const server = setupServer(
    http.get(`${origin}/text`, () => HttpResponse.text('mock café')),
    http.post(`${origin}/echo`, async ({ request }) => HttpResponse.text(`mock ${await request.text()}`)),
    http.get(`${origin}/gzip`, () => new HttpResponse(zipped, { headers: { 'content-encoding': 'gzip' } })),
    http.get(`${origin}/redirect`, () => HttpResponse.redirect(`${origin}/text`, 302)),
    http.get(`${origin}/error`, () => HttpResponse.error()),
    http.all('*', passthrough),
  );
  await server.listen();
  return () => server.close();
}

const whileMocking = (origin, scenario) => async (send) => {
  const close = await (tool.startsWith('nock') ? withNock : withMsw)(origin);
  try {
    await scenario(send);
  } finally {
    await close();
  }
};

const answers = (origin, who) => async (send) => {
  for (let i = 0; i < 3; i++) assert.equal(await send(`${origin}/text`, { keepAlive: true }), `${who} café`);
};

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value)]));

main({
  ...forOrigins(origins, (origin) => ({
    async 'real, then mocked, then real'(send) {
      await answers(origin, 'real')(send);
      await whileMocking(origin, answers(origin, 'mock'))(send);
      await answers(origin, 'real')(send);
    },
  })),
  ...forOrigins(['http://api.test', 'https://api.test'], (origin) =>
    mapValues({ ...basics(origin, 'mock'), 'keep-alive': answers(origin, 'mock') }, (scenario) =>
      whileMocking(origin, async (send) => {
        asked.length = 0;
        await scenario(send);
        assert.deepEqual(asked, [], 'a mocked host was looked up');
      }),
    ),
  ),
  ...forOrigins(origins, (origin) => ({
    passthrough: whileMocking('https://api.test', async (send) => {
      await basics(origin, 'real').GET(send);
      await basics(origin, 'real').POST(send);
      await answers(origin, 'real')(send);
    }),
  })),
});
