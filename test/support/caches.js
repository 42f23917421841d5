import { createClient } from 'hyperquext/client';
import Keyv from 'keyv';
import { outcome, via } from './portable.js';
import { scratchFolder } from './servers.js';

export const FRESH = { 'cache-control': 'max-age=600' };
export const cached = (options) =>
  createClient(via({ cache: 'memory', retry: false, throwHttpErrors: false, ...options }));
export const isHit = async (req) => (await outcome(req)).res.fromCache;
export const STORES = {
  memory: async () => ({ cache: 'memory' }),
  file: async () => ({ cache: 'file', cacheDir: await scratchFolder() }),
  Keyv: async () => ({ cache: new Keyv() }),
};
