// Plans copies of real files. A link is made to lead to a copy of what it leads to, and never out of the sandbox.
import { readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isFolder, isInstalled, isWithin, namesIn } from '../../project/files.js';
import { displayPath } from '../../project/read-text.js';
import { statsOf } from '../../runtime/disk/disk.js';
import { type FileSet, MOST_LINKS_IN_A_ROW } from './file-set.js';
import { copyRepository } from './repository-copy.js';

/** A link may lead to a whole disk. */
const MOST_LINKED_MB = 500;
const BYTES_PER_ENTRY = 4096;

export interface CopyRules {
  /** Where the copy of a real path lies. */
  placeOf(real: string): string;
  /** Asked of all that lies in a folder. */
  isWanted?(real: string): boolean;
  /** Copies what a link leads to. By default all of it is. */
  follow?(end: string, link: string): void;
}

/** As `realpath`, but it also tells where a dangling link would write. */
export function endOfPath(path: string, followed = 0): string {
  const real = attempt(() => realpathSync.native(path));
  if (real) return real;
  const direct = join(endOfPath(dirname(path), followed), basename(path));
  const target = followed < MOST_LINKS_IN_A_ROW && attempt(() => readlinkSync(direct));
  return target ? endOfPath(resolve(dirname(direct), target), followed + 1) : direct;
}

function isLargerThan(limit: number, path: string): boolean {
  const found = [path];
  let bytes = 0;
  for (const each of found) {
    const stats = statsOf(each);
    bytes += Math.max(stats?.size ?? 0, BYTES_PER_ENTRY);
    if (bytes > limit) return true;
    if (stats?.isDirectory()) for (const name of namesIn(each)) found.push(join(each, name));
  }
  return false;
}

export class Copier {
  private readonly seen = new Set<string>();

  constructor(
    readonly files: FileSet,
    private readonly rules: CopyRules,
  ) {}

  /** Adds a file, a link, or a folder with all that is in it. The folders above it must be real, and not links. */
  add(source: string): void {
    const { files, rules } = this;
    const stats = this.seen.has(source) || isWithin(source, dirname(files.top)) ? undefined : statsOf(source);
    if (!stats) return;
    this.seen.add(source);
    const place = rules.placeOf(source);
    if (basename(source) === '.git' && copyRepository(files, source, place)) return;
    if (stats.isSymbolicLink()) this.addLink(source, place);
    else if (stats.isFile()) files.set(place, { type: 'file', source, contents: this.rewrittenShim(source) });
    else if (stats.isDirectory()) {
      files.addFolder(place);
      const inner = namesIn(source).map((name) => join(source, name));
      for (const each of inner)
        if (!each.endsWith('/node_modules/.cache') && rules.isWanted?.(each) !== false) this.add(each);
    }
  }

  /** Adds what a link leads to, unless that is far more than a run can need. */
  addLinked(end: string, link: string): void {
    const holdsEverything = [link, endOfPath(homedir()), endOfPath(tmpdir())].some((each) => isWithin(each, end));
    if (this.seen.has(end)) return;
    if (!holdsEverything && (isInstalled(link) || !isLargerThan(MOST_LINKED_MB * 1e6, end))) return this.add(end);
    if (isFolder(end)) this.files.addFolder(this.rules.placeOf(end));
    if (!holdsEverything)
      this.files.notes.add(`${displayPath(link)} is a link to over ${MOST_LINKED_MB} MB, which was not copied.`);
  }

  private addLink(link: string, place: string): void {
    const { files, rules } = this;
    const written = readlinkSync(link);
    // `/dev/stdout` leads on to whatever file this process prints to.
    const isStream = /^\/dev\/(std(in|out|err)|fd\/\d)$/.test(written);
    if (isStream || attempt(() => statSync(link).isCharacterDevice()))
      return files.set(place, { type: 'device', target: isStream ? written : endOfPath(link) });
    const end = endOfPath(link);
    files.set(place, { type: 'link', target: rules.placeOf(end) });
    if (!statsOf(end) && isFolder(dirname(end))) files.addFolder(rules.placeOf(dirname(end)));
    if (rules.follow) rules.follow(end, link);
    else this.addLinked(end, link);
  }

  /** pnpm's commands are scripts that put the real `node_modules` in NODE_PATH. */
  private rewrittenShim(source: string): Buffer | undefined {
    if (!dirname(source).endsWith('/node_modules/.bin')) return;
    const text = attempt(() => readFileSync(source, 'latin1')) ?? '';
    if (!/^#!\/bin\/sh\n.*NODE_PATH=/s.test(text)) return;
    const inSandbox = (path: string): string => (path.startsWith('/') ? this.rules.placeOf(path) : path);
    const rewritten = readFileSync(source, 'utf8').replace(/(?<=NODE_PATH=")[^"]*/g, (paths) =>
      paths.split(':').map(inSandbox).join(':'),
    );
    return Buffer.from(rewritten);
  }
}

/** Copies a file or folder to `place`. What its links lead to outside it goes to a folder for all such files. */
export function copyTo(files: FileSet, given: string, place: string): void {
  const source = endOfPath(given);
  const placeOf = (real: string): string =>
    isWithin(real, source) ? join(place, real.slice(source.length)) : join(files.top, 'linked', real);
  const copier: Copier = new Copier(files, {
    placeOf,
    follow: (end, link) => (isWithin(end, source) ? undefined : copier.addLinked(end, link)),
  });
  copier.add(source);
}
