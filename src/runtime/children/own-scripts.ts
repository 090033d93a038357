// Gives the guard to a worker or a Node process that runs one of the program's own scripts, and to no other.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import type * as threads from 'node:worker_threads';
import { OFFSPRING } from '../../contract/layout.js';
import { isCompilerName } from '../../contract/start.js';
import type { Spawn } from '../boot/intercept-spawns.js';
import { asPath } from '../files/guard-fs.js';
import type { ModuleMap } from '../files/guard-modules.js';
import type { Overlay } from '../files/overlay.js';
import { isUnder } from '../modules/roots.js';
import { workingFolder } from '../rooms/project-paths.js';
import { INHERITANCE, type Inheritance } from './inheritance.js';

declare const require: NodeJS.Require;

const PRELOAD_FLAG = /^(-r|--require|--import|--(experimental-)?loader)(=|$)/;
const FLAG_WITH_VALUE = /^(-[Cepr]|--(require|import|(experimental-)?loader|conditions|eval|print|env-file|title))$/;

export class OwnScripts {
  constructor(
    private readonly overlay: Overlay,
    private readonly modules: ModuleMap,
  ) {}

  /** The file that Node is to run for a name, if that is one of the program's or of its packages. */
  fileFor(name: string, cwd = workingFolder()): string | undefined {
    const { overlay, modules } = this;
    const { roots } = overlay.paths;
    const file = resolve(cwd, name);
    const spot = overlay.spotOf(isAbsolute(name) || cwd !== workingFolder() ? file : name);
    const real = spot ? overlay.loadable({ ...spot, isInTree: true }) : file;
    const isOwn = !!spot || file === roots.executable || isUnder(file, roots.tree);
    const found = (isOwn && modules.scriptFor(file)) || (isUnder(real, roots.tree) ? real : undefined);
    if (found || isAbsolute(name) || !/\.[cm]?[jt]s$/.test(name) || existsSync(file)) return found;
    // fork('./child.js') meant the project's folder, which was the working one.
    const folders = overlay.paths.layout.startsByRelativeName ? ['', dirname(roots.start.entry)] : [];
    return folders.map((folder) => modules.scriptFor(roots.placeOf(join(folder, name)))).find(Boolean);
  }

  /** Drops `--import tsx`, since the build has done its work, and leads the other preloads into the tree. */
  nodeFlagsFor(flags: string[], cwd?: string): string[] {
    const kept: string[] = [];
    for (const rest = [...flags]; rest.length > 0; ) {
      const flag = `${rest.shift()}`;
      const [, name, , equals] = PRELOAD_FLAG.exec(flag) ?? [];
      const value = name && (equals ? flag.slice(name.length + 1) : rest.shift());
      if (!value) kept.push(flag);
      else if (!isCompilerName(value))
        kept.push(
          name,
          /^[./]/.test(value) ? (this.fileFor(value, cwd) ?? value) : (this.modules.locate(value) ?? value),
        );
    }
    return kept;
  }

  /** For `node script`: has Node load the script from the tree. Gives its place among the words, if it is ours. */
  leadNode(spawn: Spawn, cwd: string): number | undefined {
    const [program = '', ...args] = spawn.words;
    const isNode = program === process.execPath || /^node(js|\.exe)?$/.test(basename(program));
    if (spawn.isForShell || !(isNode || isCompilerName(basename(program)))) return;
    const at = args.findIndex((arg, nth) => !arg.startsWith('-') && !FLAG_WITH_VALUE.test(`${args[nth - 1]}`));
    const isEval = args.slice(0, at < 0 ? undefined : at).some((arg) => /^(-[ep]|--eval|--print)/.test(arg));
    const script = at < 0 || isEval ? undefined : this.fileFor(`${args[at]}`, cwd);
    if (!script) return;
    const flags = this.nodeFlagsFor(args.slice(0, at), cwd);
    // The executable sets itself up, and keeps the name that it was given.
    const isExecutable = script === this.overlay.paths.roots.executable;
    spawn.words = [isNode ? program : process.execPath, ...flags, script, ...args.slice(at + 1)];
    if (!isExecutable) this.passGuardOn(spawn, false);
    return flags.length + 1;
  }

  passGuardOn({ env }: Spawn, isIndirect: boolean): void {
    const { executable, dataDir, tree, hasTree } = this.overlay.paths.roots;
    if (!hasTree) return;
    env[INHERITANCE] = JSON.stringify({
      executable,
      dataDir,
      isIndirect,
      nodeOptions: env.NODE_OPTIONS,
    } satisfies Inheritance);
    env.NODE_OPTIONS = `--require ${JSON.stringify(join(tree, OFFSPRING))} ${env.NODE_OPTIONS ?? ''}`;
  }

  guardWorkers(): void {
    const { executable, dataDir, tree, hasTree } = this.overlay.paths.roots;
    const module: typeof threads = require('node:worker_threads');
    const offspring = join(tree, OFFSPRING);
    const construct = (
      Worker: typeof threads.Worker,
      [given, asked]: [unknown, threads.WorkerOptions?],
      target: typeof threads.Worker,
    ): object => {
      const name = asked?.eval ? undefined : asPath(given);
      const isPath = name && (isAbsolute(name) || /^\.\.?[\\/]/.test(name));
      const spot = isPath ? this.overlay.spotOf(name) : undefined;
      const script = isPath
        ? (this.fileFor(name) ?? (spot && this.overlay.loadable(spot)) ?? resolve(name))
        : undefined;
      const options = script && asked?.execArgv ? { ...asked, execArgv: this.nodeFlagsFor(asked.execArgv) } : asked;
      if (!hasTree || script === executable || !(script || asked?.eval))
        return Reflect.construct(Worker, [script ?? given, options], target);
      module.setEnvironmentData(INHERITANCE, { executable, dataDir, script } satisfies Inheritance);
      try {
        const isScriptCode = !/^\s*(import|export)\b|^\s*["']use strict/m.test(`${given}`);
        const code = isScriptCode ? `require(${JSON.stringify(offspring)});${given}` : given;
        return Reflect.construct(Worker, [script ? offspring : code, options], target);
      } finally {
        module.setEnvironmentData(INHERITANCE, undefined as never);
      }
    };
    Object.assign(module, { Worker: new Proxy(module.Worker, { construct } as ProxyHandler<typeof threads.Worker>) });
  }
}
