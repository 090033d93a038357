// What `npm pack` takes of a package, by npm's own library.
import { lstatSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { failure } from '../../options/polyglot-error.js';
import { isFile, isWithin } from '../files.js';
import { ancestors, commandsOf, type PackageJson } from '../package-json.js';
import { displayPath } from '../read-text.js';

/** npm never packs these, though a template may need them. */
const NEVER_PACKED = /^\.(gitignore|npmignore|npmrc)$|\.orig$/;
const JUNK = /^(\.DS_Store|\._.*|\..*\.swp)$/;

export class PackList {
  private readonly paths: Set<string>;

  /** `files` are absolute and sorted. */
  constructor(
    private readonly folder: string,
    readonly files: string[],
  ) {
    this.paths = new Set(files);
    for (const path of this.paths) if (dirname(path) !== folder) this.paths.add(dirname(path));
  }

  /** A file that is packed, or a folder that holds one. */
  has(path: string): boolean {
    return this.paths.has(path);
  }

  /** Whether npm leaves it out of a packed folder by a rule of its own or a nested ignore file, and not by `files`. */
  omits(file: string): boolean {
    const folders = ancestors(dirname(file)).filter((each) => isWithin(each, this.folder) && each !== this.folder);
    if (this.has(file) || JUNK.test(basename(file)) || !folders.some((each) => this.has(each))) return false;
    const hasIgnoreFile = (folder: string): boolean =>
      ['.npmignore', '.gitignore'].some((name) => isFile(join(folder, name)));
    const isLink = (path: string): boolean => !!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return (
      isFile(file) &&
      (NEVER_PACKED.test(basename(file)) || folders.some(hasIgnoreFile) || [file, ...folders].some(isLink))
    );
  }
}

export async function readPackList(folder: string, json: PackageJson): Promise<PackList> {
  const { default: packlist } = await import('npm-packlist');
  const manifest = {
    files: Array.isArray(json.files) ? json.files.map(String) : undefined,
    main: json.main,
    browser: json.browser,
    // npm has normalised these by the time that it packs.
    bin: Object.fromEntries(commandsOf(json, folder).map(([name, path]) => [name, posix.join('.', path)])),
  };
  const paths = await packlist({ path: folder, package: manifest, isProjectRoot: true, edgesOut: new Map() }).catch(
    (error) => Promise.reject(failure(`list what npm would publish of ${displayPath(error.path ?? folder)}`, error)),
  );
  return new PackList(folder, paths.map((path) => join(folder, path)).sort());
}
