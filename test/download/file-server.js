import { EventEmitter } from 'node:events';
import { download as realDownload } from 'hyperquext/download';
import { pattern } from '../support/portable.js';
import { serve } from '../support/servers.js';

export const SIZE = 6000;
export const FILES = { a: Buffer.from(pattern(SIZE)), b: Buffer.from(pattern(SIZE, 77)) };

const downloads = new EventEmitter().setMaxListeners(0);

/** A cut waits for this one to have taken the bytes, so that a spec knows where it goes on from. */
export function download(client, url, destination, options) {
  const onProgress = () => downloads.emit('progress');
  return realDownload(client, url, destination, { onProgress, ...options });
}

function cutWhenTaken(res, latest) {
  const timer = setTimeout(cut, latest);
  downloads.on('progress', cut);
  function cut() {
    clearTimeout(timer);
    downloads.off('progress', cut);
    res.destroy();
  }
}

/**
 * Gives these answers in turn, the last one for good. By default it is file `a`, with the range that was asked for.
 * `asked` lists the first byte that each request wanted.
 */
export async function fileServer(...answers) {
  const asked = [];
  const server = await serve((req, res) => {
    const wanted = req.headers.range && Number(/\d+/.exec(req.headers.range));
    asked.push(wanted);
    const answer = answers[Math.min(asked.length, answers.length) - 1];
    const {
      file = 'a',
      etag = `"${file}"`,
      location,
      headers,
      shift = 0,
      most = SIZE,
      cutAfter,
      chunked,
    } = answer;
    if (location || answer.status >= 300)
      return res.writeHead(answer.status ?? 302, location && { location }).end();
    const isPart = answer.unasked || (wanted !== undefined && !answer.ignoresRange);
    const first = isPart ? Math.min(Math.max((wanted ?? 0) + shift, 0), SIZE - 1) : 0;
    const body = FILES[file].subarray(first, isPart || answer.short ? first + most : SIZE);
    res.writeHead(answer.status ?? (isPart ? 206 : 200), {
      'accept-ranges': 'bytes',
      ...(etag && { etag }),
      ...(answer.vary && { vary: answer.vary }),
      ...(!chunked && { 'content-length': body.length }),
      ...(isPart &&
        !answer.unsaid && { 'content-range': `bytes ${first}-${first + body.length - 1}/${SIZE}` }),
      ...(wanted === undefined && headers),
    });
    if (cutAfter < body.length)
      res.write(body.subarray(0, cutAfter), () => cutWhenTaken(res, answer.pause ?? 1500));
    else res.end(body);
  });
  return Object.assign(server, { asked });
}
