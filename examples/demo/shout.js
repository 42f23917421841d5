import { createResponse, devcorators } from './hyperquext.full.min.js';

async function* upperCase(texts) {
  for await (const text of texts) yield text.toUpperCase();
}

export const shout = devcorators.intercept(async (options, next) => {
  const res = await next(options);
  return createResponse({ body: upperCase(res.setEncoding('utf8')) }, res);
});
