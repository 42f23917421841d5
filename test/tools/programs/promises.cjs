// node promises.cjs CLIENT PACKAGE, where PACKAGE is zone.js or bluebird.
const assert = require('node:assert/strict');

const native = Promise;
if (process.argv[3] === 'zone.js') require('zone.js/node');
else globalThis.Promise = require('bluebird');
assert.notEqual(Promise, native);

const { direct, main, proxied, reuse, waits } = require('./scenarios.cjs');

const start = () => main({ ...direct, ...reuse, ...waits(), ...proxied });
if (globalThis.Zone) globalThis.Zone.current.fork({ name: 'application' }).run(start);
else start();
