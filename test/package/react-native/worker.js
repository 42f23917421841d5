// Runs one function, given as text, in the imitation, with the browser build.
import { parentPort, workerData } from 'node:worker_threads';
import * as library from './library.js';

const { source, url } = workerData;
parentPort.postMessage(await (0, eval)(source)(library, url));
