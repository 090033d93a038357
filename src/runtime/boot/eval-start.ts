import type * as utilities from 'node:util';
import type * as threads from 'node:worker_threads';
import type { Host } from './host.js';

/** A worker would inherit the real flags, `-e` among them, and pass them on to whatever it starts. */
function keepFromWorkers({ require }: Host): void {
  const module: { Worker: typeof threads.Worker } = require('node:worker_threads');
  module.Worker = new Proxy(module.Worker, {
    construct: (Worker, [file, options], target) =>
      Reflect.construct(Worker, [file, Object.assign({}, options, { execArgv: options?.execArgv || [] })], target),
  });
}

/** Under `-e`, parseArgs takes the file itself for the first argument. */
function mendParseArgs({ require }: Host): void {
  const util: typeof utilities = require('node:util');
  const usual = Object.getOwnPropertyDescriptor(util, 'parseArgs');
  if (!usual) return;
  // Node loads it when it is first asked for, and so do we.
  const set = (value: unknown): unknown =>
    Object.defineProperty(util, 'parseArgs', { value, writable: true }).parseArgs;
  const get = (): unknown => {
    const parseArgs: typeof util.parseArgs = usual.value || usual.get?.call(util);
    return set(
      new Proxy(parseArgs, {
        apply: (_, __, [config]) => parseArgs({ ...config, args: config?.args ?? process.argv.slice(2) }),
      }),
    );
  };
  Object.defineProperty(util, 'parseArgs', { get, set });
}

/** Removes each trace of the `-e` by which templates/exec-node.sh started Node. */
export function hideEval(host: Host): void {
  const globals = global as Record<string, unknown>;
  process.execArgv.splice(0, 2);
  delete (process as { _eval?: string })._eval;
  for (const name of ['module', 'exports', 'require', '__filename', '__dirname']) delete globals[name];
  for (const name of host.require('module').builtinModules) {
    // `crypto` is a global too on newer Nodes, and its getter then has a longer name.
    if (name !== 'process' && Object.getOwnPropertyDescriptor(globals, name)?.get?.name === 'get') delete globals[name];
  }
  // Node sets it again when the `-e` code has ended.
  process.nextTick(() => delete globals.module);
  mendParseArgs(host);
  // Other flags may be ones that a worker can inherit but not be given.
  if (host.manifest.start.startsWorkers && process.execArgv.length === 0) keepFromWorkers(host);
}
