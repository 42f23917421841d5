// Has the same specs run on the undici transport.
import { undiciRequest } from 'hyperquext/undici';
import './hooks.js';

Object.assign(globalThis.testEnvironment, { transport: 'undici', options: { basequest: undiciRequest() } });
