// From the import to the first answer, in a new process. It loads nothing else, so that no client finds its work done.
const [client, url] = process.argv.slice(2);
const startedAt = performance.now();
const answer =
  client === 'fetch'
    ? await (await fetch(url)).json()
    : await (await import('hyperquext/client')).createClient()(url).json();
const rate = 1000 / (performance.now() - startedAt);
if (!answer.text) throw new Error('not the answer');
process.stdout.write(JSON.stringify({ rate }), () => process.exit());
