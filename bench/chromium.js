import { launchChromium } from '../scripts/browsers.js';

async function download({ client, url, size }) {
  async function drain(body) {
    let received = 0;
    const reader = body.getReader();
    for (let part; !(part = await reader.read()).done;) received += part.value.length;
    return received;
  }
  const [module, read] = {
    hyperquext: [
      'dist/hyperquext.min.js',
      (hyperquext) =>
        new Promise((resolve, reject) => {
          let received = 0;
          hyperquext(url)
            .on('data', (chunk) => (received += chunk.length))
            .on('end', () => resolve(received))
            .on('error', reject);
        }),
    ],
    fetch: [undefined, async () => drain((await fetch(url)).body)],
    ky: ['node_modules/ky/distribution/index.js', async (ky) => drain((await ky(url)).body)],
    axios: [
      'node_modules/axios/dist/esm/axios.min.js',
      async (axios) => drain((await axios.get(url, { adapter: 'fetch', responseType: 'stream' })).data),
    ],
  }[client];
  const library = module && (await import(`/project/${module}`)).default;
  // The first download warms the page up.
  await read(library);
  const startedAt = performance.now();
  if ((await read(library)) !== size) throw new Error('wrong length');
  return { rate: size / 2 ** 20 / ((performance.now() - startedAt) / 1000) };
}

export async function measureInChromium(job) {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(new URL('/page', job.url).href);
    return await page.evaluate(download, job);
  } finally {
    await browser.close();
  }
}
