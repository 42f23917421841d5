import { MAX_COLLECTED_BYTES, tooLarge, unsupported } from '../error.js';
import { BrowserRequest, type UploadBody } from './browser-request.js';
import { Buffer } from './buffer.js';

export class XhrRequest extends BrowserRequest {
  #xhr: XMLHttpRequest | undefined;

  protected override cancel(): void {
    this.#xhr?.abort();
  }

  protected async send(headers: [string, string][], body: UploadBody): Promise<void> {
    const { credentials, withCredentials, streamUpload, maxBytes = MAX_COLLECTED_BYTES } = this.options;
    if (!globalThis.XMLHttpRequest) throw unsupported('XHR');
    if (streamUpload || credentials === 'omit')
      throw unsupported(`${streamUpload ? 'streamUpload' : 'omitting credentials'} on XHR`);

    const xhr = (this.#xhr = new XMLHttpRequest());
    xhr.open(this.method, this.url);
    // Reading the body as text while it arrives would corrupt one that starts with a byte order mark.
    xhr.responseType = 'arraybuffer';
    xhr.withCredentials = credentials === 'include' || Boolean(withCredentials);
    for (const header of headers) xhr.setRequestHeader(...header);

    // An upload listener forces a CORS preflight, so it is added only when wanted.
    if (body && this.listenerCount('uploadProgress')) {
      xhr.upload.onprogress = ({ loaded, total }) =>
        this.emit('uploadProgress', { transferred: loaded, total });
    }
    xhr.onprogress = ({ loaded }) => {
      this.idleNotice?.refresh();
      if (loaded > maxBytes) this.destroy(tooLarge('the body', 'maxBytes', maxBytes));
      else this.emit('downloaded', loaded);
    };
    xhr.onerror = xhr.onabort = () => this.fail();
    xhr.onload = () => {
      if (this.destroyed) return;
      const bytes = Buffer.from(xhr.response as ArrayBuffer);
      if (bytes.length) this.receive(bytes);
      this.complete();
    };
    xhr.onreadystatechange = () => {
      if (xhr.readyState !== xhr.HEADERS_RECEIVED) return;
      const { status, statusText, responseURL: url } = xhr;
      const raw = [...xhr.getAllResponseHeaders().matchAll(/^(.+?): ?(.*)/gm)].flatMap((match) =>
        match.slice(1),
      );
      this.answer({ status, statusText, url, redirected: url !== new URL(this.url).href }, raw, () => {});
    };
    xhr.send(body as Blob | null);
  }
}
