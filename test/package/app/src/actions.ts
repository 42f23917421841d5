import type { RequestProxy } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { createFetch } from 'hyperquext/fetch';
import { sse } from 'hyperquext/streams';
import ky from 'ky';
import { reactive, ref } from 'vue';
import noteUrl from './note.txt';

const baseUrl = new URLSearchParams(location.search).get('api')!;
const client = createClient({ baseUrl });

const current = ref<RequestProxy>();
const state = reactive<{ request?: RequestProxy }>({});

export const events = ref<string[]>([]);

async function abort(request: Pick<RequestProxy, 'whenResponse' | 'json' | 'abort'>): Promise<string> {
  await request.whenResponse();
  const body = request.json();
  request.abort();
  return body.then(String, (error: Error) => error.name);
}

export const actions: Record<string, () => Promise<unknown>> = {
  json: () => client('/user').json(),
  'not allowed': () =>
    client('/private', { retry: false })
      .json()
      .catch((error: { code: string }) => error.code),

  'json in ref'() {
    current.value = client('/user');
    return current.value.json();
  },
  'json in reactive'() {
    state.request = client('/user');
    return state.request.json();
  },
  'abort in ref'() {
    current.value = client('/feed');
    return abort(current.value);
  },
  'abort in reactive'() {
    state.request = client('/feed');
    return abort(state.request);
  },

  async events() {
    for await (const { data } of sse(client('/feed', { transport: 'xhr' }))) events.value.push(data);
    return 'ended';
  },

  asset: async () => [noteUrl.split(':')[0], await client(noteUrl).text()],

  post: () => client.post('/echo', { json: { name: 'Zoë' } }).json(),

  form() {
    const body = new FormData();
    body.set('name', 'Zoë');
    body.set('file', new File(['a,b'], 'table.csv'));
    return ky.post(`${baseUrl}/form`, { body, fetch: createFetch(client) }).json();
  },

  async cache() {
    // A store is not used for another origin, whose Vary a page cannot see.
    const caching = createClient({ cache: 'memory' });
    const read = async (request: RequestProxy) => [await request.json(), Boolean(request.res?.fromCache)];
    return [await read(caching('/user')), await read(caching('/user'))];
  },

  async chunks() {
    const request = client.post('/echo').end('00ff68690a', 'hex');
    for await (const chunk of request) {
      const text = chunk.subarray(2).toString('utf8');
      return [chunk.readUInt16BE(), chunk.indexOf('hi'), text, new Blob([chunk]).size];
    }
  },
};
