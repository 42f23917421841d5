import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { robots } from 'hyperquext/decorators';

/** A site with this robots.txt and no network. The result tells whether a token may fetch a path. */
export function siteWithRobots(file, head) {
  const send = robots(
    devcorators.intercept(({ path }) =>
      createResponse(path === '/robots.txt' ? { body: file, ...head } : { body: '' }),
    )(hyperquext),
  );
  return (path, token = 'shelfbot', options = {}) =>
    send(`http://site.test${path}`, { robots: token, ...options })
      .text()
      .then(
        () => true,
        (error) => (error.code === 'EROBOTS' ? false : Promise.reject(error)),
      );
}
