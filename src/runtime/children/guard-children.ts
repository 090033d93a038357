// Sees that a child process finds the files that it is given.
import { existsSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { interceptSpawns, type Spawn } from '../boot/intercept-spawns.js';
import { bytesIn, guardState, statsOf, unguarded } from '../disk/disk.js';
import type { ModuleMap } from '../files/guard-modules.js';
import type { Overlay } from '../files/overlay.js';
import { near, type Spot, workingFolder } from '../rooms/project-paths.js';
import {
  absoluteMentions,
  type Mention,
  type Named,
  pathsGivenBy,
  relativeMentions,
  replaceMention,
} from './mentions.js';
import { namesIn, namesInFile } from './named-files.js';
import { OwnScripts } from './own-scripts.js';
import type { Provider, Provision } from './provider.js';

declare const require: NodeJS.Require;

const LARGEST_SEARCHED_INPUT = 1_000_000;

/** An argument or a variable, with the paths of the project that stand in it. */
interface Text {
  value: string;
  isForShell: boolean;
  mentions: Mention[];
  set(value: string): void;
}

function inputOf({ input = '' }: Spawn): string {
  if (typeof input === 'string') return input.slice(0, LARGEST_SEARCHED_INPUT);
  return Buffer.isBuffer(input) ? input.toString('utf8', 0, LARGEST_SEARCHED_INPUT) : '';
}

class Children {
  readonly scripts: OwnScripts;
  /** Whether the program has chosen its working folder, as a child's `cwd` would. */
  hasChangedFolder = false;
  private readonly inheritedEnv = { ...process.env };

  constructor(
    private readonly overlay: Overlay,
    private readonly modules: ModuleMap,
    private readonly provider: Provider,
  ) {
    this.scripts = new OwnScripts(overlay, modules);
  }

  edit(spawn: Spawn): void {
    const { overlay, provider } = this;
    const cwd = resolve(spawn.cwd || workingFolder());
    const scriptAt = this.scripts.leadNode(spawn, cwd);
    const texts = this.textsOf(spawn, scriptAt);
    const chosen = spawn.cwd || this.hasChangedFolder ? overlay.room.spotOf(cwd) : undefined;
    const input = inputOf(spawn);
    const absolute = [...texts.flatMap((text) => text.mentions), ...absoluteMentions(overlay, input, true)];
    // Cron starts a job in the home folder, where a word such as `package.json` is not the job's.
    const relative =
      chosen || provider.isOwnFolder(cwd)
        ? [
            ...spawn.words.flatMap((word) => relativeMentions(overlay, word, spawn.isForShell, cwd)),
            ...relativeMentions(overlay, input, true, cwd).filter(({ path }) => overlay.paths.isEmbedded(path)),
          ]
        : [];
    const named: Named[] = [...absolute, ...relative, ...(chosen ? [chosen] : [])];
    if (named.length === 0) return;

    const given = named.flatMap((each) =>
      this.isUsersFolder(each) ? [] : pathsGivenBy(overlay.paths, each).map((path) => near(each, path)),
    );
    const provision = provider.provide([...given, ...absolute.flatMap(({ through }) => through)], spawn);
    const { paths } = overlay;
    // An absolute path can be replaced by that of the cache's copy, and a relative one cannot.
    const goesByRelativeNames = (): boolean =>
      relative.some(({ path }) => paths.isEmbedded(path)) ||
      (!!chosen && paths.isAroundEntry(chosen.path)) ||
      (!chosen &&
        provider.isOwnFolder(cwd) &&
        provision.paths.some((path) => !given.some((spot) => spot.path === path) && paths.kindOf(path)));
    if (provision.failure && goesByRelativeNames()) {
      spawn.onEnd?.();
      throw provision.failure;
    }
    if (chosen) spawn.cwd = provision.folderFor(chosen);
    for (const text of texts) this.replacePaths(text, provision);
    if (scriptAt === undefined && this.runsOwnScript(spawn, provision.paths)) this.scripts.passGuardOn(spawn, true);
  }

  private textsOf(spawn: Spawn, scriptAt: number | undefined): Text[] {
    const text = (value: string, isForShell: boolean, set: Text['set']): Text => ({
      value,
      isForShell,
      set,
      mentions: absoluteMentions(this.overlay, value, isForShell),
    });
    const words = spawn.words.flatMap((word, at) =>
      at === scriptAt ? [] : text(word, spawn.isForShell, (value) => spawn.words.splice(at, 1, value)),
    );
    const variables = Object.entries(spawn.env).flatMap(([name, value]) => {
      if (typeof value !== 'string' || /^(_?POLYGLOT_|(OLD)?PWD$)/.test(name) || (name === 'NODE_OPTIONS' && scriptAt))
        return [];
      const found = text(value, false, (edited) => Object.assign(spawn.env, { [name]: edited }));
      // PATH may have had the executable's folder all along.
      const inherited = `${this.inheritedEnv[name]}`.split(':');
      const isOwn = ({ path, start, end }: Mention): boolean =>
        !this.overlay.paths.isAroundEntry(path) || !inherited.includes(value.slice(start, end));
      return { ...found, mentions: found.mentions.filter(isOwn) };
    });
    return [...words, ...variables];
  }

  /** `git -C ~/site add -A`, from a job in `~/site/bin`. Such a folder is the job's only if its code has named it. */
  private isUsersFolder(named: Named): boolean {
    const { paths, room } = this.overlay;
    const { path, wildcard } = named;
    if (!paths.isAroundEntry(path) || paths.kindOf(path) || (wildcard && /[^*$]/.test(wildcard))) return false;
    return !paths.layout.handedOn.includes(path) || existsSync(join(room.outsideOf(named), '.git'));
  }

  /** The entry is the executable, and a module that Node's loader has named is where it should be. */
  private realFileFor(spot: Spot, provision: Provision): string | undefined {
    const { roots, layout } = this.overlay.paths;
    const script = this.modules.scriptFor(roots.placeOf(spot.path));
    const isByExecutablesName = roots.entryFile === roots.executable && spot.path !== roots.start.entry;
    if (script === roots.executable) return isByExecutablesName ? undefined : script;
    if (spot.isInTree && (script || Object.values(layout.twins).includes(spot.path))) return;
    return provision.fileFor(spot);
  }

  /** The last resort, as for a job in a read-only folder. Only an absolute path of the program's own is ever replaced. */
  private replacePaths({ value, isForShell, mentions, set }: Text, provision: Provision): void {
    let replaced = value;
    for (const mention of [...mentions].reverse()) {
      const file = this.realFileFor(mention, provision);
      const written = resolve(value.slice(mention.start, mention.end).replace(/\\(?=\W)/g, ''));
      if (file && file !== written) replaced = replaceMention(replaced, mention, file, isForShell);
    }
    if (replaced !== value) set(replaced);
  }

  /** `node child.js` in a command line or a shell script, or a script that its shebang starts. */
  private runsOwnScript({ words, isForShell, cwd }: Spawn, needed: string[]): boolean {
    const { paths } = this.overlay;
    const scripts = needed.filter((path) => paths.kindOf(path) === 'script');
    const names = [...namesIn(words.join(' ')), ...scripts.flatMap((path) => namesInFile(paths, path))];
    const isNamedModule = (path: string): boolean =>
      /\.[cm]?[jt]sx?$/.test(path) && names.includes(posix.basename(path));
    if (names.includes('node') && Object.keys(paths.layout.files).some(isNamedModule)) return true;
    const program = isForShell ? `${words.at(-1)}`.trim().replace(/^["']?([^"'\s]*).*/s, '$1') : `${words[0]}`;
    const file = program.includes('/') && this.scripts.fileFor(program, cwd);
    return !!file && file !== paths.roots.executable && /^#!.*\bnode\b/.test(firstLineOf(file));
  }
}

function firstLineOf(file: string): string {
  const isSmall = Number(statsOf(file)?.size) < 1_000_000;
  return (isSmall && bytesIn(file)?.toString('latin1', 0, 100)) || '';
}

export function guardChildren(overlay: Overlay, modules: ModuleMap, provider: Provider): void {
  const { startsProcesses, startsWorkers } = overlay.paths.roots.start;
  const children = startsProcesses || startsWorkers ? new Children(overlay, modules, provider) : undefined;
  // Our own work starts a process too.
  if (startsProcesses)
    interceptSpawns(require, (spawn) => guardState.isSuspended || unguarded(() => children?.edit(spawn)));
  if (startsWorkers) children?.scripts.guardWorkers();
  const { chdir } = process;
  process.chdir = (folder) => {
    const spot = typeof folder === 'string' ? overlay.spotOf(folder) : undefined;
    chdir(spot ? unguarded(() => provider.enter(spot)) : folder);
    if (children) children.hasChangedFolder = true;
  };
}
