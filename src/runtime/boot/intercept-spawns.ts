import type { ChildProcess } from 'node:child_process';

/** A program that is about to start. An editor may change it. */
export interface Spawn {
  /** The program, then its arguments. */
  words: string[];
  /** Whether a shell reads the words, so that each may hold several paths. */
  isForShell: boolean;
  cwd: string | undefined;
  env: NodeJS.ProcessEnv;
  /** Absent if the program has ended when the call returns. */
  child?: ChildProcess;
}

interface Normalised {
  file: string;
  args: string[];
  cwd?: string;
  envPairs?: string[];
}

interface SyncOptions {
  cwd?: string | URL;
  env?: NodeJS.ProcessEnv;
  shell?: unknown;
}

/** Lets `edit` see every program that `child_process` starts. */
export function interceptSpawns(load: NodeJS.Require, edit: (spawn: Spawn) => void): void {
  const module = load('child_process');
  const { prototype } = module.ChildProcess;
  const { spawn } = prototype;
  // All the asynchronous functions, and `cluster`, end here.
  prototype.spawn = function (this: ChildProcess, options: Normalised) {
    const pairs = (options.envPairs ?? []).map((pair) => [
      pair.slice(0, pair.indexOf('=', 1)),
      pair.slice(pair.indexOf('=', 1) + 1),
    ]);
    const [name = options.file, ...args] = options.args ?? [];
    const isForShell = args[0] === '-c' || args.includes('/c');
    const edited: Spawn = {
      words: [options.file, ...args],
      isForShell,
      cwd: options.cwd,
      env: Object.fromEntries(pairs),
      child: this,
    };
    edit(edited);
    const [file, ...rest] = edited.words;
    const envPairs = Object.entries(edited.env).map((pair) => pair.join('='));
    return spawn.call(this, {
      ...options,
      file,
      args: [name === options.file ? file : name, ...rest],
      cwd: edited.cwd,
      envPairs,
    });
  };

  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    const original = module[name];
    module[name] = (command: unknown, ...rest: unknown[]) => {
      if (typeof command !== 'string') return original(command, ...rest);
      const args = Array.isArray(rest[0]) ? rest[0].map(String) : [];
      const options: SyncOptions = rest.find((each) => each && typeof each === 'object' && !Array.isArray(each)) ?? {};
      const cwd = options.cwd instanceof URL ? load('url').fileURLToPath(options.cwd) : options.cwd;
      const isForShell = name === 'execSync' || !!options.shell || args[0] === '-c';
      const edited: Spawn = { words: [command, ...args], isForShell, cwd, env: { ...(options.env ?? process.env) } };
      edit(edited);
      const [file, ...others] = edited.words;
      return original(file, ...(name === 'execSync' ? [] : [others]), { ...options, cwd: edited.cwd, env: edited.env });
    };
  }
}
