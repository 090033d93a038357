// A temporary folder that stands in for a whole machine: home, working folder, cache, locks and monitor.
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyTree } from './copy-tree.js';

/** What a run must still find in the real home folder: its Node, and who commits. */
const IN_REAL_HOME = {
  NVM_DIR: '.nvm',
  FNM_DIR: '.local/share/fnm',
  VOLTA_HOME: '.volta',
  ASDF_DATA_DIR: '.asdf',
  MISE_DATA_DIR: '.local/share/mise',
  NODENV_ROOT: '.nodenv',
  GIT_CONFIG_GLOBAL: '.gitconfig',
};
const LEADS_TO_REAL_STATE = /^(XDG_(CACHE|CONFIG|DATA|STATE)_HOME|POLYGLOT_DATA_DIR|NODE_PATH)$/;

export class Sandbox {
  readonly top = realpathSync.native(mkdtempSync(join(tmpdir(), 'polyglot-check-')));
  /** Each run has these by the same names, so that its output can be compared. */
  readonly home = join(this.top, 'run/home');
  readonly cwd = join(this.top, 'run/work');
  readonly cache = join(this.top, 'run/cache');
  private monitor?: Server;
  private readonly overruled: NodeJS.ProcessEnv = {};

  /** `workingFolder` is copied for each run. */
  constructor(readonly workingFolder: string | undefined) {
    process.on('exit', () => rmSync(this.top, { recursive: true, force: true }));
  }

  /** Whoever uses the address in this variable, the runtime or the program, reaches a listener here. */
  async standInForMonitor(variable: string): Promise<void> {
    this.monitor = createServer((_, response) => response.setHeader('connection', 'close').end('OK')).unref();
    await once(this.monitor.listen(0, '127.0.0.1'), 'listening');
    this.overruled[variable] = `http://127.0.0.1:${(this.monitor.address() as AddressInfo).port}/check`;
    const direct = [process.env.no_proxy ?? process.env.NO_PROXY, '127.0.0.1'].filter(Boolean).join();
    Object.assign(this.overruled, { NO_PROXY: direct, no_proxy: direct });
  }

  /** Empties it for a run, and gives a folder for the program's own files. */
  renew(): string {
    const run = join(this.top, 'run');
    rmSync(run, { recursive: true, force: true });
    for (const folder of [this.home, this.cwd, join(run, 'tmp')]) mkdirSync(folder, { recursive: true });
    if (this.workingFolder) copyTree(this.workingFolder, this.cwd);
    return join(run, 'program');
  }

  get env(): NodeJS.ProcessEnv {
    const inherited = Object.entries(process.env).filter(([name]) => !LEADS_TO_REAL_STATE.test(name));
    const real = Object.entries(IN_REAL_HOME).map(([name, path]) => [name, join(homedir(), path)]);
    return {
      ...Object.fromEntries([...real.filter(([, path]) => existsSync(`${path}`)), ...inherited]),
      HOME: this.home,
      TMPDIR: join(this.top, 'run/tmp'),
      POLYGLOT_CACHE_DIR: this.cache,
      POLYGLOT_LOCK_DIR: join(this.top, 'run/locks'),
      ...this.overruled,
    };
  }
}
