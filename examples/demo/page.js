import { createClient, sse } from './hyperquext.full.min.js';
import { shout } from './shout.js';

const MiB = 2 ** 20;
const size = (bytes) => `${(bytes / MiB).toFixed(1)} MiB`;

/** Runs the job when the card's button is pressed, with a client on the chosen transport. */
function card(id, job) {
  const [button, bar, status, list] = ['button', 'progress', 'output', 'ol'].map((tag) =>
    document.querySelector(`#${id} ${tag}`),
  );
  const label = button.textContent;
  let running;

  const view = {
    status: (text) => (status.value = text),
    progress({ transferred, total }) {
      bar.value = transferred / total;
      status.value = `${size(transferred)} of ${size(total)}`;
    },
    note(text, kind = '') {
      list.append(Object.assign(document.createElement('li'), { textContent: text, className: kind }));
      if (list.children.length > 5) list.firstChild.remove();
    },
  };

  button.addEventListener('click', async () => {
    if (running) return running.abort();
    running = new AbortController();
    button.textContent = 'Stop';
    list.replaceChildren();
    if (bar) bar.value = 0;
    const { signal } = running;
    const transport = document.querySelector('[name=transport]:checked').value;
    try {
      await job(createClient({ transport, signal }), view, { signal, transport });
    } catch (error) {
      view.status(error.name === 'AbortError' ? 'Stopped' : error.message);
    }
    running = undefined;
    button.textContent = label;
  });
}

card('download', async (client, view, { transport }) => {
  view.note(`Started by ${transport}`);
  const req = client('/download')
    .on('downloadProgress', view.progress)
    .on('retry', ({ offset }) => view.note(`Cut. Resuming from ${size(offset)}`, 'warning'));
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', await req.bytes()));
  const hex = Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
  if (req.res.headers.etag !== `"${hex}"`) throw new Error('The bytes are wrong');
  view.note('Complete, SHA-256 matches', 'success');
});

card('upload', async (_client, view, { signal }) => {
  view.status('Sending');
  // No transport is named, since fetch would report only at the end.
  const answer = await createClient({ signal })
    .post('/upload', { body: new Uint8Array(24 * MiB) })
    .on('uploadProgress', view.progress)
    .json();
  view.note(`The server got ${size(answer.size)}`, 'success');
});

card('events', async (client, view, { signal }) => {
  let connections = 0;
  function open() {
    view.status(`Connection ${++connections}`);
    return client('/events');
  }
  for await (const { id, data } of sse(open, { signal })) view.note(`Event ${id} at ${data}`);
});

card('pipe', async (client, view) => {
  view.status('Piping');
  const poem = shout(client)('/poem').setEncoding('utf8');
  const upload = poem.pipe(client.post('/count'));
  poem.on('data', (text) =>
    text
      .trim()
      .split('\n')
      .forEach((line) => view.note(line)),
  );
  // As in Node, `pipe` does not pass an error on.
  poem.on('error', (error) => upload.destroy(error));
  const { capitals } = await upload.json();
  view.status(`The server got ${capitals} capitals`);
});

document.querySelector('#pipe pre').textContent = await createClient()('/shout.js').text();
