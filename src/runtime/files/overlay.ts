// The table in docs/embedding.md, as code: which file a read gets, and what a folder lists.
import { constants, Dirent, existsSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join, posix } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { entriesIn, OURS, statsOf } from './disk.js';
import { countsAsOverride, isLent, LEDGER, readLedger } from './overrides.js';
import { PathRecord } from './path-record.js';
import { isWithinPath, type ProjectPaths, parentOf, type Spot } from './project-paths.js';

const { UV_DIRENT_DIR, UV_DIRENT_FILE } = constants as unknown as Record<string, number>;
const TypedDirent = Dirent as unknown as new (name: string, type?: number) => Dirent;

export class Overlay {
  readonly removed: PathRecord;
  /** For a command, whose paths beside the executable may be its user's until it has written them. */
  readonly written: PathRecord;
  /** Git-ignored folders whose counterpart this run made in passing. Their files stay in sight until it ends. */
  readonly keptInSight = new Set<string>();
  /** Gives a file that another program is writing in a command's private folder, and that has not been moved yet. */
  unsettled: (path: string) => string | undefined = () => undefined;

  constructor(readonly paths: ProjectPaths) {
    this.removed = new PathRecord(paths.roots.home, 'removed', paths.layout.command);
    this.written = new PathRecord(paths.roots.home, 'written', paths.layout.command);
  }

  /** Gives nothing for a path that is none of the guard's business. */
  spotOf(given: string, isWrite = false): Spot | undefined {
    const { paths } = this;
    const spot = paths.spotOf(given);
    if (!spot || spot.isInTree || paths.roots.privateTop || isAbsolute(given)) return spot;
    // A job's readFileSync('package.json') was not built from its location, so a real file there is the one meant.
    const isFixed = this.isFixed(spot.path) || this.isStrangersManifest(spot.path);
    const isUsers =
      isFixed && (isWrite || (existsSync(given) && !isLent(paths.besideOf(spot.path), spot.path, paths.roots)));
    return isUsers ? undefined : spot;
  }

  /** Whether the embedded file is the only one that ever counts. */
  isFixed(path: string): boolean {
    const kind = this.paths.kindOf(path);
    return kind === 'sealed' || kind === 'script';
  }

  /** Whether the embedded file or folder shows, where nothing beside the executable takes its place. */
  isInSight(path: string): boolean {
    if (this.isFixed(path) || !this.paths.isEmbedded(path)) return this.isFixed(path);
    const isRemoved = this.removed.read();
    // Format 2 signed no line, and could remove only defaults.
    const orUnsigned = this.paths.kindOf(path) === 'default';
    for (let up = path; up && !up.endsWith('..'); up = parentOf(up)) {
      if (isRemoved(up, orUnsigned) || (up !== path && this.isHidden(up))) return false;
    }
    return true;
  }

  isOverridden(path: string): boolean {
    const { paths } = this;
    if (this.isFixed(path) || (paths.kindOf(path) === 'own' && !this.written.read()(path))) return false;
    return countsAsOverride(paths.besideOf(path), path, paths.roots);
  }

  /** Whether a read of the file gets the embedded copy. */
  isServed(path: string): boolean {
    return !!this.paths.kindOf(path) && !this.isOverridden(path) && this.isInSight(path);
  }

  isHidden(folder: string): boolean {
    return !!this.paths.layout.folders[folder] && !this.keptInSight.has(folder) && this.isOverridden(folder);
  }

  /** Whether all that lies in the folder's counterpart is the program's. A command's `../templates` may be `~/templates`. */
  isJoined(folder: string): boolean {
    const { paths } = this;
    if (!paths.roots.privateTop || paths.roots.start.dataDir) return true;
    if (paths.isAroundEntry(folder)) return false;
    const isShipped = (path: string): boolean =>
      (paths.kindOf(path) ?? 'default') !== 'default' && !/\/\.(git)?(keep|ignore)$/.test(path);
    return !paths.familyOf(folder).some(isShipped) || paths.isSeenWritten(`${folder}/*`) || this.written.read()(folder);
  }

  /** The file that a read gets. */
  readable({ path, isInTree }: Spot): string {
    const { paths } = this;
    const unsettled = !isInTree && this.unsettled(path);
    if (unsettled) return unsettled;
    const inTree = paths.roots.inTree(path);
    if (this.isServed(path)) return isInTree ? inTree : paths.sourceOf(path);
    const beside = paths.besideOf(path);
    if (paths.kindOf(path))
      return this.isInSight(path) || this.isOverridden(path) || paths.kindOf(path) !== 'own'
        ? beside
        : `${inTree}${OURS}removed`;
    if (paths.isFolder(path)) {
      const isEmbeddedOne = this.isInSight(path) && !(existsSync(beside) && this.isJoined(path));
      return isEmbeddedOne ? (paths.roots.hasTree ? inTree : paths.roots.home) : beside;
    }
    if (this.isStrangersManifest(path) || this.isUnderFile(path)) return inTree;
    // A twin, or a package's file. A job's folder may have a node_modules of its own, for external packages.
    const isPackages = path.includes('node_modules') && (!!paths.roots.privateTop || !existsSync(beside));
    return (isInTree || isPackages) && existsSync(inTree) ? inTree : beside;
  }

  /** The program's own entries in a folder's counterpart. */
  stateIn(folder: string): Dirent[] {
    const { paths } = this;
    const { roots } = paths;
    const [isJoined, isWritten, ledger] = [
      this.isJoined(folder),
      this.written.read(),
      readLedger(join(roots.home, LEDGER)),
    ];
    const beside = paths.besideOf(folder);
    const here = (
      attempt(() => statSync(beside).isDirectory()) && isJoined
        ? readdirSync(beside, { withFileTypes: true })
        : entriesIn(beside)
    ).filter(({ name }) => {
      const path = posix.join(folder, name);
      if (name.startsWith(OURS) || this.isStrangersManifest(path)) return false;
      if (paths.kindOf(path)) return this.isOverridden(path);
      const isOurs = isJoined || isWritten(path) || paths.isSeenWritten(path);
      return isOurs && !isLent(join(beside, name), path, roots, ledger);
    });
    const formerFolders = paths.layout.moved.filter(({ path, isWide }) => isWide && path === folder);
    const former = formerFolders.flatMap(({ was }) =>
      entriesIn(join(roots.home, was)).filter(({ name }) => {
        const path = posix.join(folder, name);
        return paths.isSeenWritten(path) && paths.besideOf(path) === join(roots.home, was, name);
      }),
    );
    return [...former, ...here];
  }

  /** Joins both copies of a folder. Gives nothing if the one beside the executable, or its absence, says it all. */
  listing(folder: string): Dirent[] | undefined {
    const { paths } = this;
    if (!paths.isFolder(folder)) return;
    const counterpart = this.isJoined(folder) && statsOf(paths.besideOf(folder));
    if (counterpart ? counterpart.isFile() : !this.isInSight(folder)) return;
    const entries = new Map(this.stateIn(folder).map((entry) => [entry.name, entry]));
    for (const child of paths.childrenOf(folder)) {
      const name = posix.basename(child);
      if (!entries.has(name) && this.isInSight(child))
        entries.set(name, new TypedDirent(name, paths.isFolder(child) ? UV_DIRENT_DIR : UV_DIRENT_FILE));
    }
    return [...entries.values()].sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  }

  /** `notes.txt/a`, where `notes.txt` is embedded. In the tree, the system refuses that with its usual error. */
  isUnderFile(path: string): boolean {
    for (let up = parentOf(path); up && !up.endsWith('..'); up = parentOf(up))
      if (this.paths.kindOf(up)) return this.isServed(up);
    return false;
  }

  /** A package.json that a walk up from a module would meet, and take for the project's own. */
  isStrangersManifest(path: string): boolean {
    const { paths } = this;
    if (posix.basename(path) !== 'package.json' || paths.kindOf(path) || !paths.kindOf('package.json')) return false;
    const folder = parentOf(path);
    return paths.roots.privateTop ? paths.isFolder(folder) : isWithinPath(paths.roots.start.entry, folder);
  }
}
