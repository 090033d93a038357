// A command's code is told that it lies in a private folder. What is not embedded leads beside the executable, among
// its user's files.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { type CommandLayout, isDatabase } from '../../contract/layout.js';
import { entriesIn, OURS, statsOf } from '../disk/disk.js';
import { PathRecord } from '../disk/path-record.js';
import { isUnder, pathFrom } from '../modules/roots.js';
import { isWithinPath, type ProjectPaths, parentOf, type Spot, withParents, workingFolder } from './project-paths.js';
import { ALL_RIGHTS, type Claims, NO_RIGHTS, type Rights, type Room } from './room.js';

const READ_AND_LOAD: Rights = { read: true, load: true, change: false };
const READ_ONLY: Rights = { read: true, load: false, change: false };

const asidePrefix = ({ layout }: ProjectPaths): string => `${OURS}of-${layout.command?.name.replace(/\W/g, '_')}-`;

/** Where a command keeps its own `notes.txt`, if its user has one in that place. */
export const asideOf = (paths: ProjectPaths, file: string): string =>
  join(dirname(file), asidePrefix(paths) + basename(file));

export function commandRoom(
  paths: ProjectPaths,
  { name, leftOut, named, unpublished, listedScripts }: CommandLayout,
): Room {
  const { roots } = paths;
  const privateTop = `${roots.privateTop}`;
  const buildName = basename(dirname(roots.tree));
  const record = new PathRecord(roots.home, 'written', name);
  const prefix = asidePrefix(paths);
  const isIn = (list: string[], path: string): boolean => list.some((each) => isWithinPath(path, each));

  function spotOf(given: string): Spot | undefined {
    // A command may read thousands of its user's files, so those leave at once.
    if (!given.includes(buildName) && (isAbsolute(given) || !workingFolder().includes(buildName))) return;
    const file = resolve(given);
    if (isUnder(file, privateTop)) return { path: pathFrom(roots.placeOf(''), file) };
    return paths.isInCache(file) ? paths.spotInCache(file) : undefined;
  }

  function outsideOf({ path }: Spot): string {
    for (const up of withParents(path)) {
      const aside = asideOf(paths, roots.beside(up));
      if (statsOf(aside)) return aside + path.slice(up.length);
    }
    return roots.beside(path);
  }

  function hasWritten(path: string): boolean {
    const written = record.read();
    if (written.has(path) || outsideOf({ path }).includes(prefix)) return true;
    // A user may put their own `page.html` into a `templates/` that the command has made.
    if (paths.kindOf(path) === 'own') return false;
    // The guard never sees native code write a database.
    const isSeededDatabase = !!paths.kindOf(path) && isDatabase(path);
    const isInOwnFolder = !!roots.dataDir && !path.startsWith('..');
    return (
      isInOwnFolder || isSeededDatabase || paths.isSeenWritten(path) || withParents(path).some((up) => written.has(up))
    );
  }

  /** Whose file is it? The first line that fits decides. */
  function rightsOver(path: string): Rights {
    // A walk up from a module, or Node's search for a package, must end in the command's own.
    if (paths.isOtherManifest(path) && paths.isFolder(parentOf(path))) return NO_RIGHTS;
    if (path.includes('node_modules') && existsSync(roots.inTree(path))) return NO_RIGHTS;
    if (hasWritten(path)) return ALL_RIGHTS;
    // Its embedded `templates/page.html` is not its user's.
    if (paths.kindOf(path) === 'own') return NO_RIGHTS;
    if (isIn(leftOut, path) || (paths.kindOf(path) === 'default' && !listedScripts.includes(path)))
      return READ_AND_LOAD;
    if (isIn(unpublished, path) && !claims.isAnyIn(path)) return NO_RIGHTS;
    return isUnder(roots.beside(path), roots.home) || isIn(named, path) ? READ_AND_LOAD : READ_ONLY;
  }

  function isJoined(folder: string): boolean {
    if (roots.dataDir) return true;
    if (paths.isAroundEntry(folder)) return false;
    const isShipped = (path: string): boolean =>
      (paths.kindOf(path) ?? 'default') !== 'default' && !/\/\.(git)?(keep|ignore)$/.test(path);
    return !paths.familyOf(folder).some(isShipped) || paths.isSeenWritten(`${folder}/*`) || hasWritten(folder);
  }

  const claims: Claims = {
    add(path) {
      // A folder that is renamed into place brings its files along.
      const files = paths.familyOf(path).filter((each) => each !== path && statsOf(outsideOf({ path: each })));
      record.add([path, ...files].filter((each) => !hasWritten(each)));
    },
    drop: (path) => record.drop((each) => isWithinPath(each, path)),
    isAnyIn: (folder) => [...record.read(), ...paths.layout.state].some((each) => isWithinPath(each, folder)),
  };

  return {
    tops: [dirname(roots.tree)],
    spotOf,
    outsideOf,
    targetOf: outsideOf,
    entriesIn(folder) {
      const entries = entriesIn(outsideOf(folder));
      const aside = entries.filter((entry) => entry.name.startsWith(prefix));
      for (const entry of aside) entry.name = entry.name.slice(prefix.length);
      return [...new Map([...entries, ...aside].map((entry) => [entry.name, entry])).values()];
    },
    otherFoldersOf: () => [],
    rightsOver,
    isJoined,
    claims,
  };
}
