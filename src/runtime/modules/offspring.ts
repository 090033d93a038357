import { createRequire, Module } from 'node:module';
import { dirname } from 'node:path';
import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import type { Layout } from '../../contract/layout.js';
import type { Start } from '../../contract/start.js';
import { installGuard } from '../files/guard.js';
import { INHERITANCE, type Inheritance } from '../files/inheritance.js';
import { createCoreLinker } from './core-linker.js';
import { setUpPlaces } from './places.js';
import { Roots } from './roots.js';

function takeInheritance(): Inheritance | undefined {
  const { env } = process;
  if (!isMainThread) {
    const inheritance = getEnvironmentData(INHERITANCE) as Inheritance | undefined;
    setEnvironmentData(INHERITANCE, undefined as never);
    return inheritance;
  }
  const inheritance: Inheritance | undefined = env[INHERITANCE] && JSON.parse(env[INHERITANCE]);
  delete env[INHERITANCE];
  if (inheritance?.nodeOptions) env.NODE_OPTIONS = inheritance.nodeOptions;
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
  const { executable, isAliased, script } = inheritance;
  const roots = new Roots(executable, dirname(folder), root, start);
  const guard = installGuard(roots, layout, isAliased);
  const { preload } = setUpPlaces(roots, createCoreLinker(createRequire(executable)), guard);
  const { runMain } = Module as unknown as { runMain(file: string): void };
  const main = script ?? process.argv[1];
  // Code that compares it with its own path must find them equal.
  if (main) process.argv[1] = guard.placeOfModule(main);
  // Node would start the file that process.argv[1] names, or has done so already.
  Object.assign(Module, {
    runMain: (file: string) => preload(() => runMain(file === process.argv[1] ? `${main}` : file)),
  });
  if (!script) return;
  process.mainModule = undefined;
  process.nextTick(() => preload(() => runMain(script)));
}
