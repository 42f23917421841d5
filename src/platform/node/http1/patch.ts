/** Sets methods on an object that is not ours, and returns how to leave it as it was. */
export function patch<Target extends object>(target: Target, methods: Partial<Target>): () => void {
  const before: Record<string, PropertyDescriptor | undefined> = {};
  for (const name in methods) before[name] = Object.getOwnPropertyDescriptor(target, name);
  Object.assign(target, methods);
  return () => {
    for (const name in methods) {
      // Somebody who has wrapped ours since then still calls it.
      if (target[name] !== methods[name]) continue;
      if (before[name]) Object.defineProperty(target, name, before[name]);
      else delete target[name];
    }
  };
}
