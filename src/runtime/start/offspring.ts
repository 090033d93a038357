import { realpathSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname } from 'node:path';
import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { attempt } from '../../contract/attempt.js';
import type { Layout } from '../../contract/layout.js';
import type { Start } from '../../contract/start.js';
import { INHERITANCE, type Inheritance } from '../children/inheritance.js';
import { endLoansOf } from '../disk/ledger.js';
import { ModuleMap } from '../files/guard-modules.js';
import { createCoreLinker } from '../modules/core-linker.js';
import { isUnder, Roots } from '../modules/roots.js';
import { installGuard } from './guard.js';
import { setUpPlaces } from './places.js';
import { overlayFor } from './variants.js';

function takeInheritance(): Inheritance | undefined {
  const { env } = process;
  if (!isMainThread) {
    const inheritance = getEnvironmentData(INHERITANCE) as Inheritance | undefined;
    setEnvironmentData(INHERITANCE, undefined as never);
    return inheritance;
  }
  const inheritance: Inheritance | undefined = env[INHERITANCE] && JSON.parse(env[INHERITANCE]);
  delete env[INHERITANCE];
  if (inheritance?.nodeOptions !== undefined) env.NODE_OPTIONS = inheritance.nodeOptions;
  else if (inheritance) delete env.NODE_OPTIONS;
  return inheritance;
}

/** Gives a worker or child process the guard and places that the program has. `folder` is `.polyglot` in the tree. */
export function joinProgram(
  folder: string,
  { start, root, layout }: { start: Start; root: string; layout: Layout },
): void {
  const inheritance = takeInheritance();
  if (!inheritance) return;
  const { executable, dataDir, script, isIndirect, ended } = inheritance;
  const roots = new Roots(executable, dirname(folder), root, start, dataDir);
  if (ended) return endLoansOf(roots, ended);
  const given = script ?? process.argv[1];
  const ownScript = given && new ModuleMap(overlayFor(roots, layout)).scriptFor(given);
  const isOurs = ownScript
    ? ownScript !== executable
    : !given || isUnder(attempt(() => realpathSync(given)) ?? '', roots.tree);
  if (isIndirect && !isOurs) return;

  if (process.env._POLYGLOT_PROBE) createRequire(executable)(process.env._POLYGLOT_PROBE);
  const guard = installGuard(roots, layout, false);
  const main = (isIndirect && ownScript) || given;
  const mainPath = main && guard.modules.pathOf(main);
  const { preload } = setUpPlaces(roots, createCoreLinker(createRequire(executable)), guard, mainPath ?? '');
  const { runMain } = Module as unknown as { runMain(file: string): void };
  // Code that compares it with its own path must find them equal.
  if (main) process.argv[1] = mainPath && guard.overlay.paths.kindOf(mainPath) ? roots.placeOf(mainPath) : main;
  // Node would start the file that process.argv[1] names, or has done so already.
  Object.assign(Module, {
    runMain: (file: string) => preload(() => runMain(file === process.argv[1] ? `${main}` : file)),
  });
  if (!script) return;
  process.mainModule = undefined;
  process.nextTick(() => preload(() => runMain(script)));
}
