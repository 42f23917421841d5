// Preloaded into every program. The names of the test's servers are on loopback, and no other exists.
const dns = require('node:dns');
const { syncBuiltinESMExports } = require('node:module');

const { nextTick } = process;
const asked = [];

dns.lookup = (hostname, ...rest) => {
  const callback = rest.at(-1);
  asked.push(hostname);
  if (!['target.test', 'localhost', '127.0.0.1'].includes(hostname))
    nextTick(callback, Object.assign(new Error(`lookup ENOTFOUND ${hostname}`), { code: 'ENOTFOUND' }));
  else if (rest[0].all) nextTick(callback, null, [{ address: '127.0.0.1', family: 4 }]);
  else nextTick(callback, null, '127.0.0.1', 4);
};
syncBuiltinESMExports();

module.exports = { asked };
