// A temporary folder that stands in for a whole machine: home, working folder, cache, locks and monitor.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { shellQuote } from '../../contract/shell-quote.js';
import { failure } from '../../options/polyglot-error.js';
import { isFile, isWithin } from '../../project/files.js';
import { cleanUp } from './clean-up.js';
import { copyTo } from './copier.js';
import { Copies, type Progress } from './copies.js';
import { usersVariables } from './environment.js';
import { FileSet } from './file-set.js';
import { SANDBOX_VARIABLE } from './processes.js';
import { isFirstOnPath } from './tools.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGALRM', 'SIGUSR2'] as const;

const ownFile = (name: string): string => fileURLToPath(new URL(`../dist/${name}`, import.meta.url));

/** Shows how far copying has come, if it takes long. */
export type WatchCopying = (progress: Progress, work: Promise<void>) => Promise<void>;

export interface SandboxOptions {
  /** The binary that both programs run on. */
  node: string;
  npm: string | undefined;
  /** A real folder, of which each run starts in a copy. */
  workingFolder: string | undefined;
  watchCopying: WatchCopying;
}

function makeTop(): string {
  try {
    return realpathSync.native(mkdtempSync(join(tmpdir(), 'polyglot-check-')));
  } catch (error) {
    throw failure(`make a folder in ${tmpdir()}, which TMPDIR names`, error);
  }
}

export class Sandbox {
  readonly top = makeTop();
  /** All that a run sees. Each run has these folders by the same names, so that its output can be compared. */
  readonly run = join(this.top, 'run');
  readonly home = join(this.run, 'home');
  readonly cwd = join(this.run, 'work');
  readonly cache = join(this.run, 'cache');
  readonly probe = join(this.top, 'probe.cjs');
  /** Holds a `node` that notes its process id in `pids`, and then becomes the chosen Node. */
  readonly nodeFolder = join(this.top, 'bin');
  readonly pids = join(this.top, 'pids');
  readonly copies = new Copies(this.run);
  readonly notes = new Set<string>();
  /** The process that a run has begun with, while it lasts. */
  readonly running = new Set<number>();
  private monitor?: Server;
  private readonly overruled: NodeJS.ProcessEnv = {};
  private readonly janitor: ChildProcess;

  constructor(readonly options: SandboxOptions) {
    for (const signal of SIGNALS) process.on(signal, this.dieOf);
    // `read` ends when this process does, even by SIGKILL.
    const words = [process.execPath, ownFile('janitor.cjs'), this.top];
    this.janitor = spawn('/bin/sh', ['-c', 'read -r line; NODE_OPTIONS= exec "$@"', 'sh', ...words], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    copyFileSync(ownFile('probe.cjs'), this.probe);
    mkdirSync(this.nodeFolder);
    const script = `#!/bin/sh\necho $$ >> ${shellQuote(this.pids)}\nexec ${shellQuote(options.node)} "$@"\n`;
    writeFileSync(join(this.nodeFolder, 'node'), script, { mode: 0o755 });
  }

  close(): void {
    cleanUp(this.top, [...this.running]);
    this.janitor.kill('SIGKILL');
    for (const signal of SIGNALS) process.off(signal, this.dieOf);
  }

  /** It never returns to the event loop, so no further run can start. */
  private readonly dieOf = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };

  /** Whoever uses the address in this variable, the runtime or the program, reaches a listener here. */
  async standInForMonitor(variable: string): Promise<void> {
    this.monitor = createServer((_, response) => response.setHeader('connection', 'close').end('OK')).unref();
    await once(this.monitor.listen(0, '127.0.0.1'), 'listening');
    this.overruled[variable] = `http://127.0.0.1:${(this.monitor.address() as AddressInfo).port}/check`;
    const direct = [process.env.no_proxy ?? process.env.NO_PROXY, '127.0.0.1'].filter(Boolean).join();
    Object.assign(this.overruled, { NO_PROXY: direct, no_proxy: direct });
  }

  /** The place in here of a path from `folder`, from `~/` or from the root. Enough `..` would lead out. */
  placeOf(path: string, folder: string): string {
    const inRoot = (absolute: string): string => join(this.run, 'root', resolve(absolute));
    if (path.startsWith('/')) return inRoot(path);
    const place = /^~(\/|$)/.test(path) ? resolve(this.home, `.${path.slice(1)}`) : resolve(folder, path);
    return isWithin(place, this.run) ? place : inRoot(place);
  }

  /** An argument or a value as a run gets it, where `inHome` has those that begin in the home folder. */
  fromHome(word: string, inHome: string[] = []): string {
    return inHome.includes(word) ? this.home + word.slice(1) : word;
  }

  /** What every run starts with. git needs its config to commit, and may write to it. */
  commonFiles(): FileSet {
    const files = new FileSet(this.run);
    for (const folder of [this.home, this.cwd, join(this.run, 'tmp')]) files.addFolder(folder);
    const { GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } = process.env;
    const configs = GIT_CONFIG_GLOBAL
      ? { '.gitconfig': GIT_CONFIG_GLOBAL }
      : {
          '.gitconfig': join(homedir(), '.gitconfig'),
          '.config/git/config': join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'git/config'),
        };
    for (const [path, source] of Object.entries(configs))
      if (isFile(source)) copyTo(files, resolve(source), join(this.home, path));
    return files;
  }

  /** Makes the folder in which a run starts, with a copy of the one that `--in` names. */
  addWorkingFolder(files: FileSet, cwd: string): void {
    files.addFolder(cwd);
    if (this.options.workingFolder) copyTo(files, this.options.workingFolder, cwd);
  }

  /** Undoes all that an earlier run has done, and lays out these files. */
  async arrange(files: FileSet): Promise<void> {
    const progress = { files: 0, bytes: 0 };
    await this.options.watchCopying(progress, this.copies.arrange(files, progress));
    for (const note of files.notes) this.notes.add(note);
  }

  get env(): NodeJS.ProcessEnv {
    const env = usersVariables();
    if (!isFirstOnPath(this.options.node, env.PATH))
      env.PATH = [this.nodeFolder, env.PATH ?? []].flat().join(delimiter);
    return {
      ...env,
      HOME: this.home,
      TMPDIR: join(this.run, 'tmp'),
      POLYGLOT_CACHE_DIR: this.cache,
      POLYGLOT_LOCK_DIR: join(this.run, 'locks'),
      // The temporary folder may lie in a real repository.
      GIT_CEILING_DIRECTORIES: this.top,
      [SANDBOX_VARIABLE]: this.top,
      ...this.overruled,
    };
  }
}
