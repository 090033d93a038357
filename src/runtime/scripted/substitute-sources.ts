// The two ways to give Node's loader another source for a file, within this thread.

import { Module } from 'node:module';
import type { Host } from '../boot/host.js';
import type { PlainLoader } from '../cache/plain-loader.js';

export interface Substitutes {
  /** `file` is a path or a URL. */
  has(file: string): boolean;
  sourceOf(file: string): string;
  /** Makes Node load the substitute of each module that is in use. */
  settle(): void;
}

type LoadHook = (url: string, context: object, next: (url: string, context: object) => unknown) => unknown;
const loader = Module as unknown as { registerHooks(hooks: { load: LoadHook }): void };

const LOADERS_READ = /\b(getSource(Sync)?|loadSource|getMaybeCachedSource|defaultLoadImpl) \(node:internal\/modules\//;

/** The program's own reads get the file itself. Inside another such hook, V8 passes over this one and gives its usual text. */
function isCalledByLoader(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const withoutLines = (_: Error, frames: NodeJS.CallSite[]): string =>
    frames.map((frame) => `${frame.getFunctionName()} (${frame.getFileName()})`).join();
  Object.assign(Error, { stackTraceLimit: 10, prepareStackTrace: withoutLines });
  const { stack } = new Error();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return LOADERS_READ.test(`${stack}`);
}

function byWrappingFs({ require }: Host, plain: PlainLoader, substitutes: Substitutes): void {
  let isOn = true;
  // From then on Node may read in another thread, or through a wrapper that hides who asks.
  plain.beforeEnd(() => {
    substitutes.settle();
    isOn = false;
  });
  const fs = require('node:fs');
  for (const [owner, name] of [
    [fs, 'readFileSync'],
    [fs.promises, 'readFile'],
  ]) {
    let current = new Proxy(owner[name], {
      apply(read, self, args) {
        const file = args[0]?.href ?? args[0];
        const isSubstituted = isOn && typeof file === 'string' && substitutes.has(file) && isCalledByLoader();
        if (!isSubstituted) return Reflect.apply(read, self, args);
        return owner === fs ? substitutes.sourceOf(file) : Promise.resolve(substitutes.sourceOf(file));
      },
    });
    const ours = current;
    // Packages copy the properties of `fs` to an object of their own, and then replace some there.
    function set(this: object, value: unknown): void {
      if (this !== owner)
        return void Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      if (value !== ours) plain.end();
      current = value;
    }
    function get(this: object): unknown {
      return this === owner ? current : ours;
    }
    Object.defineProperty(owner, name, { get, set });
  }
}

function byHook(_: Host, __: PlainLoader, substitutes: Substitutes): void {
  loader.registerHooks({
    load: (url, context, next) =>
      substitutes.has(url)
        ? { format: 'module', source: substitutes.sourceOf(url), shortCircuit: true }
        : next(url, context),
  });
}

/** Gives the way that covers both `import` and `require` on this Node, if one does. */
export function substituter(): typeof byHook | undefined {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  // Before these, any hook changes how imported CommonJS runs.
  if (major >= 26 || (major === 24 && minor >= 13)) return byHook;
  // Once that part of Node is loaded, it keeps the `fs` functions that it found.
  const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
  return major <= 24 && !moduleLoadList.includes('NativeModule internal/modules/esm/load') ? byWrappingFs : undefined;
}
