// Sees that a child process finds the files that it is given.
import { existsSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { interceptSpawns, type Spawn } from '../boot/intercept-spawns.js';
import { bytesIn, guardState, statsOf, unguarded } from '../files/disk.js';
import type { ModuleMap } from '../files/guard-modules.js';
import type { Overlay } from '../files/overlay.js';
import { workingFolder } from '../files/project-paths.js';
import { isUnder } from '../modules/roots.js';
import { absoluteMentions, type Mention, pathsGivenBy, relativeMentions, replaceMention } from './mentions.js';
import { OwnScripts } from './own-scripts.js';
import { namesIn, namesInFile, type Provider, withFilesNamedBy } from './provider.js';

declare const require: NodeJS.Require;

/** An argument or a variable, with the paths of the project that stand in it. */
interface Text {
  value: string;
  isForShell: boolean;
  mentions: Mention[];
  set(value: string): void;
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
    const { paths } = this.overlay;
    const cwd = resolve(spawn.cwd || workingFolder());
    const scriptAt = this.scripts.leadNode(spawn, cwd);
    const texts = this.textsOf(spawn, scriptAt);
    const folder = paths.spotOf(cwd)?.path;
    const isChosen = folder !== undefined && (!!spawn.cwd || this.hasChangedFolder);
    // Cron starts a job in the home folder, where a word such as `package.json` is not the job's.
    const isInOwnFolder = isChosen || (!paths.roots.privateTop && isUnder(cwd, dirname(paths.roots.executable)));
    const named = isInOwnFolder
      ? spawn.words.flatMap((word) => relativeMentions(paths, word, spawn.isForShell, cwd))
      : [];
    const mentions = [...texts.flatMap((text) => text.mentions), ...named, ...(isChosen ? [{ path: folder }] : [])];
    if (mentions.length === 0) return;

    const given = mentions.flatMap((mention) => (this.isUsersFolder(mention) ? [] : pathsGivenBy(paths, mention)));
    const needed = paths.roots.privateTop ? given : withFilesNamedBy(paths, given);
    const passed = texts.flatMap((text) => text.mentions.flatMap(({ through = [] }) => through));
    const isProvided = this.provider.provide(new Set([...needed, ...passed]), spawn);
    if (isChosen) spawn.cwd = this.folderFor(folder, spawn, isProvided);
    for (const text of texts) this.mendPaths(text, isProvided);
    if (scriptAt === undefined && this.runsOwnScript(spawn, needed)) this.scripts.passGuardOn(spawn, true);
  }

  private textsOf(spawn: Spawn, scriptAt: number | undefined): Text[] {
    const text = (value: string, isForShell: boolean, set: Text['set']): Text => ({
      value,
      isForShell,
      set,
      mentions: absoluteMentions(this.overlay.paths, value, isForShell),
    });
    const words = spawn.words.flatMap((word, at) =>
      at === scriptAt ? [] : text(word, spawn.isForShell, (value) => spawn.words.splice(at, 1, value)),
    );
    const variables = Object.entries(spawn.env).flatMap(([name, value]) => {
      if (typeof value !== 'string' || /^(_POLYGLOT_|(OLD)?PWD$)/.test(name) || (name === 'NODE_OPTIONS' && scriptAt))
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
  private isUsersFolder({ path, wildcard }: Pick<Mention, 'path' | 'wildcard'>): boolean {
    const { paths } = this.overlay;
    if (!paths.isAroundEntry(path) || paths.kindOf(path) || (wildcard && /[^*$]/.test(wildcard))) return false;
    return !paths.layout.handedOn.includes(path) || existsSync(join(paths.besideOf(path), '.git'));
  }

  private folderFor(folder: string, { words }: Spawn, isProvided: boolean): string {
    const { paths } = this.overlay;
    const former = this.formerFolderOf(folder, namesIn(words.join(' ')));
    // In a command's private folder, state is linked in from wherever it lies.
    const hasLinks = paths.roots.privateTop && paths.childrenOf(folder).length > 0;
    if (former && !hasLinks) return former;
    if (paths.roots.privateTop) return this.provider.folderFor(folder);
    const isBeside = isProvided || !paths.isFolder(folder) || paths.isAroundEntry(folder);
    return isBeside ? paths.besideOf(folder) : paths.roots.inTree(folder);
  }

  /** A deployment of format 1 has the state of `lib/` in the executable's own folder. */
  private formerFolderOf(folder: string, named: string[]): string | undefined {
    const { paths } = this.overlay;
    if (!paths.layout.moved.some(({ path, isWide }) => isWide && path === folder)) return;
    const names = [
      ...named.filter((name) => /[^.]/.test(name)),
      ...this.overlay.stateIn(folder).map(({ name }) => name),
    ];
    return names
      .map((name) => dirname(paths.besideOf(posix.join(folder, name))))
      .find((each) => each !== paths.besideOf(folder));
  }

  /** Where the file is for a mention whose own name would lead the child to none, or to the wrong one. */
  private trueFileFor({ path, isInTree }: Mention, isProvided: boolean): string | undefined {
    const { overlay, modules } = this;
    const { paths } = overlay;
    const { roots } = paths;
    const script = modules.scriptFor(roots.placeOf(path));
    if (script === roots.executable)
      return roots.entryFile === script && path !== roots.start.entry ? undefined : script;
    if (isInTree && (script || Object.values(paths.layout.twins).includes(path))) return;
    if (roots.privateTop) return isInTree ? roots.placeOf(path) : undefined;
    const beside = paths.besideOf(path);
    if (paths.isFolder(path))
      return isProvided || paths.isAroundEntry(path) || overlay.stateIn(path).length > 0 ? beside : roots.inTree(path);
    const readable = overlay.readable({ path });
    const isStrangersCode =
      overlay.isFixed(path) &&
      path !== 'package.json' &&
      !!statsOf(beside) &&
      !bytesIn(beside)?.equals(bytesIn(readable) ?? Buffer.alloc(0));
    const isOutOfReach = paths.kindOf(path) ? !isProvided || isStrangersCode : path.includes('node_modules');
    return isOutOfReach ? readable : beside;
  }

  /** The last resort, as for a job in a read-only folder. Only an absolute path of the program's own is ever replaced. */
  private mendPaths({ value, isForShell, mentions, set }: Text, isProvided: boolean): void {
    let mended = value;
    for (const mention of [...mentions].reverse()) {
      const file = this.trueFileFor(mention, isProvided);
      const written = resolve(value.slice(mention.start, mention.end).replace(/\\(?=\W)/g, ''));
      if (file && file !== written) mended = replaceMention(mended, mention, file, isForShell);
    }
    if (mended !== value) set(mended);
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
  const children = new Children(overlay, modules, provider);
  // Our own work starts a process too.
  if (startsProcesses)
    interceptSpawns(require, (spawn) => guardState.isSuspended || unguarded(() => children.edit(spawn)));
  if (startsWorkers) children.scripts.guardWorkers();
  const { chdir } = process;
  process.chdir = (folder) => {
    const spot = typeof folder === 'string' ? overlay.spotOf(folder) : undefined;
    chdir(spot ? unguarded(() => provider.folderFor(spot.path)) : folder);
    children.hasChangedFolder = true;
  };
}
