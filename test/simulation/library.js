// The build under test. BUILD names another checkout: an older release, or a copy with a fault planted in it.
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const load = (entry) =>
  import(pathToFileURL(path.resolve(process.env.BUILD ?? '.', `dist/node/${entry}.js`)));

export const { devcorators } = await load('index');
export const { createClient } = await load('client');
export const { createFetch } = await load('fetch');
export const { download } = await load('download');
export const { undiciRequest } = await load('undici');
