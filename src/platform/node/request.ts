import type { Basequest } from '../transport/types.js';
import { requestByHttp1 } from './http1/request.js';
import { requestByHttp2, suitsHttp2 } from './http2/index.js';

export const request: Basequest = (options, onResponse) =>
  options.http2 && suitsHttp2(options)
    ? requestByHttp2(options, onResponse, requestByHttp1)
    : requestByHttp1(options, onResponse);
