// node traced.cjs CLIENT, under OpenTelemetry's http instrumentation.
const assert = require('node:assert/strict');
const { SpanKind, trace } = require('@opentelemetry/api');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const sdk = require('@opentelemetry/sdk-trace-node');

const exporter = new sdk.InMemorySpanExporter();
new sdk.NodeTracerProvider({ spanProcessors: [new sdk.SimpleSpanProcessor(exporter)] }).register();
new HttpInstrumentation().enable();

const { direct, forOrigins, main, origins, proxy } = require('./scenarios.cjs');

/** Makes a call inside a span. Resolves to its answer, and to the client spans of that trace. */
function traced(call) {
  return trace.getTracer('test').startActiveSpan('parent', { root: true }, async (parent) => {
    const answer = await call();
    assert.equal(trace.getActiveSpan(), parent);
    await new Promise((resolve) => setImmediate(resolve));
    const { traceId, spanId } = parent.spanContext();
    const spans = exporter
      .getFinishedSpans()
      .filter((span) => span.kind === SpanKind.CLIENT && span.spanContext().traceId === traceId);
    for (const span of spans) assert.equal(span.parentSpanContext.spanId, spanId);
    return { answer, spans };
  });
}

const urlOf = ({ attributes }) => attributes['url.full'] ?? attributes['http.url'];

const traceparentOf = (span) => `00-${span.spanContext().traceId}-${span.spanContext().spanId}-01`;

main({
  ...direct,
  ...forOrigins(origins, (origin) => ({
    async 'a span for each hop'(send) {
      const { spans } = await traced(() => send(`${origin}/redirect`));
      assert.deepEqual(spans.map(urlOf).sort(), [`${origin}/redirect`, `${origin}/text`]);
    },
    async 'traceparent and the parent span, on reused sockets'(send) {
      const ports = new Set();
      for (let i = 0; i < 5; i++) {
        const { answer, spans } = await traced(() => send(`${origin}/seen`, { keepAlive: true }));
        const { port, traceparent } = JSON.parse(answer);
        assert.deepEqual(spans.map(traceparentOf), [traceparent]);
        ports.add(port);
      }
      assert.ok(ports.size < 5, 'no connection was reused');
    },
    async 'the path in the span, through a proxy'(send) {
      const { answer, spans } = await traced(() => send(`${origin}/seen?page=2`, { proxy }));
      const span = spans.find((span) => traceparentOf(span) === JSON.parse(answer).traceparent);
      assert.match(urlOf(span), /\/seen\?page=2$/);
    },
  })),
});
