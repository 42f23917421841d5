import { writeFileSync } from 'node:fs';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { createFetch } from 'hyperquext/fetch';
import ky from 'ky';
import { freePort, requireProgram, startProgram } from '../../scripts/programs.js';
import { installed } from '../package/installed.js';
import { serve } from '../support/servers.js';

describe("other people's packages", () => {
  let project, tinyproxy, fetch;
  before(async () => {
    project = await installed('sdks', {
      openai: '^6',
      '@octokit/request': '^10',
      '@opentelemetry/sdk-trace-node': '^2',
      '@opentelemetry/instrumentation-http': '0.208.0',
      '@opentelemetry/api': '^1',
    });
    const port = await freePort();
    writeFileSync(project.path('tinyproxy.conf'), `Port ${port}\nListen 127.0.0.1\nLogLevel Critical\n`);
    tinyproxy = await startProgram(
      requireProgram('tinyproxy'),
      ['-d', '-c', project.path('tinyproxy.conf')],
      port,
    );
    fetch = createFetch(createClient({ proxy: `127.0.0.1:${port}`, retry: false }));
  });
  after(() => tinyproxy.stop());

  /** Answers only what has come through tinyproxy. */
  const behindProxy = (handler) =>
    serve((req, res) => (/tinyproxy/.test(req.headers.via) ? handler(req, res) : res.writeHead(400).end()));
  const echo = () =>
    behindProxy(async (req, res) =>
      res
        .writeHead(req.url === '/missing' ? 404 : 200, { 'content-type': 'application/json' })
        .end(JSON.stringify({ url: req.url, body: (await req.toArray()).join('') })),
    );

  it('openai streams an answer and uploads a file on our fetch', async () => {
    const { OpenAI, toFile } = await project.import('openai');
    const event = (content) => `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`;
    let answering;
    const { url } = await behindProxy((req, res) =>
      (answering = res.writeHead(200, { 'content-type': 'text/event-stream' })).write(event('one')),
    );
    const words = [];
    for await (const { choices } of await new OpenAI({
      fetch,
      baseURL: url,
      apiKey: 'k',
    }).chat.completions.create({ model: 'm', messages: [], stream: true })) {
      if (words.push(choices[0].delta.content) === 1) answering.end(`${event('two')}data: [DONE]\n\n`);
    }
    assert.deepEqual(words, ['one', 'two']);
    const openai = new OpenAI({ fetch, baseURL: (await echo()).url, apiKey: 'k' });
    const { body } = await openai.files.create({
      purpose: 'batch',
      file: await toFile(Buffer.from('cöntent'), 'a.txt'),
    });
    assert.match(body, /filename="a.txt".*\r\n\r\ncöntent\r\n/s);
  });

  it('@octokit/request runs on our fetch', async () => {
    const request = (await project.import('@octokit/request')).request.defaults({
      baseUrl: (await echo()).url,
      request: { fetch },
    });
    assert.deepEqual((await request('POST /repos/{name}', { name: 'a', title: 'b' })).data, {
      url: '/repos/a',
      body: '{"title":"b"}',
    });
    assert.equal((await request('GET /missing').catch((error) => error)).status, 404);
  });

  it('ky runs on our fetch', async () => {
    const api = ky.create({ prefixUrl: (await echo()).url, fetch });
    assert.deepEqual(await api.post('a', { json: [1], searchParams: { b: 2 } }).json(), {
      url: '/a?b=2',
      body: '[1]',
    });
    assert.equal((await api('missing').catch((error) => error)).response.status, 404);
  });

  it("OpenTelemetry's stock instrumentation makes a span of each hop", async () => {
    const { url } = await serve((req, res) =>
      res.writeHead(req.url === '/' ? 302 : 200, { location: '/next' }).end(req.headers.traceparent),
    );
    const program = `const sdk = require('@opentelemetry/sdk-trace-node');
      const exporter = new sdk.InMemorySpanExporter();
      const provider = new sdk.NodeTracerProvider({ spanProcessors: [new sdk.SimpleSpanProcessor(exporter)] });
      provider.register();
      new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)().setTracerProvider(provider);
      require('hyperquext/client').createClient()('${url}').text().then((text) => setTimeout(() => console.log(text, exporter.getFinishedSpans().length), 50));`;
    assert.match(await project.run(process.execPath, '-e', program), /^00-\w{32}-\w{16}-01 2\n$/);
  });
});
