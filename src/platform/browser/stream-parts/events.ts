// Node's EventEmitter, in a third of the size of the `events` package. It gives no warning of many listeners.

type Name = string | symbol;
type Listener = ((...args: unknown[]) => unknown) & { listener?: Listener };

/** A list is replaced and never changed, so that an `emit` under way keeps its own. */
function lists(emitter: Emitter): Map<Name, Listener[]> {
  return (emitter._lists ??= new Map());
}

function add<Self extends Emitter>(emitter: Self, name: Name, listener: Listener, isFirst: boolean): Self {
  if (typeof listener !== 'function') throw new TypeError('a listener must be a function');
  if (emitter.listenerCount('newListener')) emitter.emit('newListener', name, listener.listener ?? listener);
  const others = emitter.rawListeners(name);
  lists(emitter).set(name, isFirst ? [listener, ...others] : [...others, listener]);
  return emitter;
}

function onlyOnce(emitter: Emitter, name: Name, listener: Listener): Listener {
  let hasRun = false;
  const wrapper = (...args: unknown[]): unknown => {
    if (hasRun) return undefined;
    hasRun = true;
    emitter.removeListener(name, wrapper);
    return listener.apply(emitter, args);
  };
  return typeof listener === 'function' ? Object.assign(wrapper, { listener }) : listener;
}

class Emitter {
  declare _lists?: Map<Name, Listener[]>;
  declare _maxListeners?: number;

  on(name: Name, listener: Listener): this {
    return add(this, name, listener, false);
  }

  prependListener(name: Name, listener: Listener): this {
    return add(this, name, listener, true);
  }

  once(name: Name, listener: Listener): this {
    return this.on(name, onlyOnce(this, name, listener));
  }

  prependOnceListener(name: Name, listener: Listener): this {
    return this.prependListener(name, onlyOnce(this, name, listener));
  }

  removeListener(name: Name, listener: Listener): this {
    const left = this.rawListeners(name);
    const at = left.map((one) => one === listener || one.listener === listener).lastIndexOf(true);
    if (at < 0) return this;
    const [removed] = left.splice(at, 1);
    if (left.length) lists(this).set(name, left);
    else lists(this).delete(name);
    if (this.listenerCount('removeListener')) this.emit('removeListener', name, removed!.listener ?? removed);
    return this;
  }

  removeAllListeners(name?: Name): this {
    for (const each of name === undefined ? this.eventNames() : [name])
      for (const listener of this.rawListeners(each).reverse()) this.removeListener(each, listener);
    return this;
  }

  emit(name: Name, ...args: unknown[]): boolean {
    const listeners = lists(this).get(name) ?? [];
    if (name === 'error' && !listeners.length) throw args[0];
    for (const listener of listeners) listener.apply(this, args);
    return listeners.length > 0;
  }

  rawListeners(name: Name): Listener[] {
    return [...(lists(this).get(name) ?? [])];
  }

  listeners(name: Name): Listener[] {
    return this.rawListeners(name).map((one) => one.listener ?? one);
  }

  listenerCount(name: Name): number {
    return this.rawListeners(name).length;
  }

  eventNames(): Name[] {
    return [...lists(this).keys()];
  }

  setMaxListeners(count: number): this {
    this._maxListeners = count;
    return this;
  }

  getMaxListeners(): number {
    return this._maxListeners ?? 10;
  }
}

/** stream-browserify calls it without `new`, which a class does not allow. */
export const EventEmitter = function () {} as unknown as typeof import('node:events').EventEmitter;
EventEmitter.prototype = Object.assign(Emitter.prototype, {
  addListener: Emitter.prototype.on,
  off: Emitter.prototype.removeListener,
}) as never;
