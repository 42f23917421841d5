/** The Node build reads this for `Promise`, since bluebird's or zone.js's would lose the async context. */
export default /* @__PURE__ */ (() => (async () => {})().constructor)();
