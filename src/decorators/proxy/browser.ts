// A browser chooses its proxy itself, and its transport refuses the option.
const unchanged = <Value>(value: Value): Value => value;

export {
  unchanged as asDirectHop,
  unchanged as proxyquest,
  unchanged as tunnelquest,
  unchanged as withProxies,
};
