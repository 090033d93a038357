import type { ChildProcess } from 'node:child_process';

/** A program that is about to start. An editor may change it. */
export interface Spawn {
  /** The program, then its arguments. */
  words: string[];
  /** Whether a shell reads the words, so that each may hold several paths. */
  isForShell: boolean;
  cwd: string | undefined;
  env: NodeJS.ProcessEnv;
  /** The `input` option of a synchronous call. */
  input?: string | NodeJS.ArrayBufferView;
  /** Absent if the program has ended when the call returns. */
  child?: ChildProcess;
  isDetached?: boolean;
  /** It has a channel for messages, as from `fork` or `cluster`. */
  isFork?: boolean;
  /** Set by an editor. It is called before the program's own listeners hear that the child has ended. */
  onEnd?(): void;
}

interface Options {
  cwd?: string | URL;
  env?: NodeJS.ProcessEnv;
  shell?: unknown;
  detached?: boolean;
  input?: Spawn['input'];
}

interface Normalised extends Options {
  file: string;
  args?: string[];
  cwd?: string;
  envPairs?: string[];
  stdio?: unknown;
}

/** As in `sh -c`, `bash -ec` and `cmd /c`. */
const startsShell = (program: string, args: string[]): boolean =>
  /(sh|cmd)(\.exe)?$/i.test(program) && args.some((arg) => /^(-\w*c|\/c)$/.test(arg));

/** Node passes on inherited keys too, as those of `Object.create(process.env)`. */
function flattened(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const flat: NodeJS.ProcessEnv = {};
  for (const name in env) flat[name] = env[name];
  return flat;
}

function interceptAsynchronous(prototype: { spawn(options: Normalised): unknown }, edit: (spawn: Spawn) => void): void {
  const { spawn } = prototype;
  // All the asynchronous functions, and `cluster`, end here.
  prototype.spawn = function (this: ChildProcess, options: Normalised) {
    const pairs = (options.envPairs ?? []).map((pair) => [
      pair.slice(0, pair.indexOf('=', 1)),
      pair.slice(pair.indexOf('=', 1) + 1),
    ]);
    const [name = options.file, ...args] = options.args ?? [];
    const edited: Spawn = {
      words: [options.file, ...args],
      isForShell: !!options.shell || startsShell(options.file, args),
      cwd: options.cwd,
      env: Object.fromEntries(pairs),
      child: this,
      isDetached: options.detached,
      isFork: Array.isArray(options.stdio) && options.stdio.includes('ipc'),
    };
    edit(edited);
    const {
      onEnd,
      cwd,
      words: [file = '', ...rest],
    } = edited;
    const envPairs = Object.entries(edited.env).map((pair) => pair.join('='));
    try {
      return spawn.call(this, {
        ...options,
        file,
        args: [name === options.file ? file : name, ...rest],
        cwd,
        envPairs,
      });
    } finally {
      if (onEnd && this.pid) this.once('exit', onEnd);
      else onEnd?.();
    }
  };
}

/** Lets `edit` see every program that `child_process` starts. */
export function interceptSpawns(load: NodeJS.Require, edit: (spawn: Spawn) => void): void {
  const module = load('child_process');
  interceptAsynchronous(module.ChildProcess.prototype, edit);
  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    const original = module[name];
    module[name] = (command: unknown, ...rest: unknown[]) => {
      if (typeof command !== 'string') return original(command, ...rest);
      const args = Array.isArray(rest[0]) ? rest[0].map(String) : [];
      const options: Options = rest.find((each) => each && typeof each === 'object' && !Array.isArray(each)) ?? {};
      const edited: Spawn = {
        words: [command, ...args],
        isForShell: name === 'execSync' || !!options.shell || startsShell(command, args),
        cwd: options.cwd instanceof URL ? load('url').fileURLToPath(options.cwd) : options.cwd,
        env: flattened(options.env || process.env),
        input: options.input,
      };
      edit(edited);
      const {
        cwd,
        env,
        words: [file, ...others],
      } = edited;
      try {
        return original(file, ...(name === 'execSync' ? [] : [others]), { ...options, cwd, env });
      } finally {
        edited.onEnd?.();
      }
    };
  }
}
