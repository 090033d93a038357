// Runs real packages' ES modules from the code store. src/link/scripted/ chooses them, and says why.
import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import { REQUIRED } from '../../contract/linker.js';
import { applyRecipe, asSource, type Recipe, type Recipes } from '../../contract/script-source.js';
import type { Host } from '../boot/host.js';
import type { Compiler } from '../cache/compiler.js';
import { nativeCodeAt } from '../modules/native-code.js';
import { pathFrom } from '../modules/roots.js';
import { Facades } from './facades.js';
import { type ModuleScript, Registry } from './registry.js';
import { substituter } from './substitute-sources.js';

const MODULE_ENDINGS = ['.js', '.mjs', ''];

/** Importers of a built-in's names see its new functions after this call. */
function followBuiltins(registry: Registry): void {
  const { syncBuiltinESMExports: sync } = Module;
  Module.syncBuiltinESMExports = function syncBuiltinESMExports() {
    sync();
    for (const [id, instance] of registry.instances) if (id.startsWith('node:')) instance.publishAll();
  };
  sync();
}

export function runModulesAsScripts(host: Host, { tree, store, plain, evaluate, markDue }: Compiler): void {
  // The build resolved each import as a Node does that can `require` an ES module.
  const substitute = process.features.require_module && substituter();
  if (!substitute) return;
  const treeUrl = pathToFileURL(tree).href;
  const project = join(tree, host.manifest.root);
  const fileOf = (path: string): string => join(project, path);
  const pathOf = (file: string): string => pathFrom(project, file.startsWith(treeUrl) ? fileURLToPath(file) : file);
  let recipes: Recipes | undefined;
  function recipeOf(path: string): Recipe | undefined {
    recipes ??= JSON.parse(`${host.section('scripts')}`);
    return recipes?.[path];
  }

  const registry = new Registry({
    fileOf,
    open(path) {
      const filename = fileOf(path);
      const url = pathToFileURL(filename).href;
      const source = (): string => applyRecipe(asSource(readFileSync(filename, 'utf8')), recipeOf(path) as Recipe);
      const script = evaluate(`module ${path}`, source, url, { lineOffset: -1 }) as ModuleScript;
      const meta = { __proto__: null, dirname: dirname(filename), filename, url };
      return [script, { meta, native: nativeCodeAt(filename) }];
    },
  });
  const facades = new Facades(registry);
  const { scripted } = store.facts;
  let isOpen = true;
  plain.beforeEnd(() => {
    isOpen = false;
  });
  substitute(host, plain, {
    has(file) {
      // With a query, a URL names another instance.
      const isInTree = file.startsWith(tree) || (file.startsWith(treeUrl) && !/[?#]/.test(file));
      if (!isInTree || !MODULE_ENDINGS.includes(extname(file))) return false;
      const path = pathOf(file);
      // One that is in use must keep its one instance, even after the shortcuts have ended.
      if (!isOpen) return registry.instances.has(path);
      if (Object.hasOwn(scripted, path)) return !!scripted[path];
      scripted[path] = Array.isArray(recipeOf(path));
      markDue();
      return !!scripted[path];
    },
    sourceOf: (file) => facades.sourceOf(pathOf(file)),
    settle() {
      facades.isPassive = true;
      for (const id of registry.instances.keys())
        if (!id.startsWith('node:') && !id.startsWith(REQUIRED)) attempt(() => host.require(fileOf(id)));
      facades.isPassive = false;
    },
  });
  followBuiltins(registry);
  host.say('running ES modules from the code cache');
}
