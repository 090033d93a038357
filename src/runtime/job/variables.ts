import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { LoadedDotenv, Settings } from '../../contract/manifest.js';
import { dotenvsOf, isReadAtStart } from '../../contract/start-variables.js';
import type { Host } from '../boot/host.js';
import { locateCertificates, type Parts } from './certificates.js';
import { parseDotenv } from './dotenv.js';
import { fromHome } from './home-paths.js';
import { Refusal } from './refusal.js';
import { dataPath, settingPath } from './setting-path.js';

export type Assignment = [name: string, value: string];

/** A run's variables: from the environment, `--dotenv`, the defaults, and the files that the program loads itself. */
export class Variables {
  private readonly files: string[] = [];
  private readonly assignments: Assignment[] = [];

  constructor(
    private readonly host: Host<Parts>,
    private readonly settings: Settings,
  ) {}

  private readDotenv(path: string): Assignment[] {
    this.files.push(path);
    try {
      const found = Object.entries(parseDotenv(readFileSync(path)));
      this.assignments.push(...found);
      return found;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT')
        throw new Refusal(78, `cannot read ${path}: ${message}. Make it a readable UTF-8 file, or remove it.`);
      this.host.say(`there is no ${path}, so no variable comes from it`);
      return [];
    }
  }

  private readDotenvs(): Map<string, { value: string; file: string }> {
    const found = new Map<string, { value: string; file: string }>();
    for (const { path, held = [] } of dotenvsOf(this.settings)) {
      const file = settingPath(this.host, path);
      for (const name of held) found.delete(name);
      for (const [name, value] of this.readDotenv(file)) found.set(name, { value, file });
    }
    return found;
  }

  /** Fills in the environment. Gives true if a variable changed that Node has already read. */
  apply(stage: string): boolean {
    const { host } = this;
    const { env } = process;
    const defaults = Object.fromEntries(
      Object.entries(this.settings.env ?? {}).map(([name, value]) => [name, fromHome(host, value)]),
    );
    const defaultedByShell = stage.split(' ').slice(1);
    const certificatesAtStart = env.NODE_EXTRA_CA_CERTS;
    let isNodeStale = false;
    for (const [name, { value, file }] of this.readDotenvs()) {
      if (env[name] && !(value && defaultedByShell.includes(name) && env[name] === defaults[name])) continue;
      host.say(`${name} comes from ${file}`);
      isNodeStale ||= isReadAtStart(name) && env[name] !== value;
      env[name] = value;
    }
    for (const [name, value] of Object.entries(defaults)) env[name] ||= value;
    env.NODE_EXTRA_CA_CERTS &&= locateCertificates(host, env.NODE_EXTRA_CA_CERTS);
    return isNodeStale || env.NODE_EXTRA_CA_CERTS !== certificatesAtStart;
  }

  /** They stay out of the environment, since the program may parse, expand or rank them in its own way. */
  readProgramsOwn(): void {
    for (const dotenv of this.settings.loadedDotenvs ?? []) {
      attempt(() => {
        const path = this.locate(dotenv);
        if (!this.files.includes(path)) this.readDotenv(path);
      });
    }
  }

  private locate({ path, isWorking, outside }: LoadedDotenv): string {
    if (!outside || (isWorking && process.cwd() !== dirname(this.host.file))) return resolve(path);
    return dataPath(this.host, process.env.POLYGLOT_DATA_DIR ? path : outside);
  }

  /** The value that the program will have. */
  get(name: string): string {
    return process.env[name] ?? this.assignments.find(([each]) => each === name)?.[1] ?? '';
  }

  assertRequired(): void {
    const missing = Object.entries(this.settings.requireEnv ?? {}).filter(([name]) => !this.get(name));
    if (missing.length === 0) return;
    const list = missing.map(([name, description]) => `\n  ${name}${description && `: ${description}`}`).join('');
    const places = ['the environment', ...this.files].join(' or in ');
    throw new Refusal(78, `set these variables in ${places}:${list}`);
  }

  /** The values that may be secrets. */
  confidential(): Assignment[] {
    const required = Object.keys(this.settings.requireEnv ?? {});
    const names = [...required, ...this.assignments.map(([name]) => name)];
    return [...this.assignments, ...names.map((name): Assignment => [name, this.get(name)])];
  }
}
