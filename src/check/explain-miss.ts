import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ORIGINALS } from '../contract/layout.js';
import { includeFlagFor, isBuiltFile } from '../plan/own/file-rules.js';
import { isFile, isFolder, isInstalled, isScript, isWithin, listFiles } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { productionPackages } from '../project/production-packages.js';
import { type Project, packageNameOf } from '../project/project.js';
import { displayPath } from '../project/read-text.js';
import { isRelative, Resolver } from '../project/resolver.js';
import { Tsconfigs } from '../project/tsconfig.js';
import type { Roots } from '../runtime/modules/roots.js';
import type { Miss } from './miss.js';
import { causeOf, type Subject } from './subject.js';

export interface Finding {
  /** A path from the current folder, or a package's name. */
  name: string;
  remedy: string;
  /** What to add to `include` in package.json, if that is the remedy. */
  include?: string;
  /** A clone lacks it too, so it matters only if the run has failed. */
  isInNoClone?: boolean;
}

/** Tells which of a run's misses the project could have supplied. */
export class MissExplainer {
  private readonly resolver: Resolver;
  private readonly project: Project;
  /** The project's counterparts of the files that the run has made, and of their folders. */
  private readonly made: Set<string>;

  constructor(
    private readonly subject: Subject,
    private readonly roots: Roots,
    private readonly workingFolder: string,
    written: string[],
  ) {
    this.project = subject.project;
    this.resolver = new Resolver(subject.project, new Tsconfigs(undefined, new Set()), []);
    const counterparts = written.flatMap((file) =>
      [this.inProject(file) ?? [], this.fromWorkingFolder(file) ?? []].flat(),
    );
    this.made = new Set(counterparts.flatMap(ancestors));
  }

  explain(miss: Miss): Finding | undefined {
    if ('file' in miss)
      return this.forFile(this.inProject(miss.file)) ?? this.forFile(this.fromWorkingFolder(miss.file));
    const [name = '', from = ''] = [miss.module, miss.from ?? ''].map((each) =>
      each.startsWith('file:') ? fileURLToPath(each) : each,
    );
    const importer = this.inProject(from) ?? this.project.entry;
    if (name.startsWith('/') || isRelative(name)) {
      const path = name.startsWith('/') ? this.inProject(name) : join(dirname(importer), name);
      return this.forFile(path && this.resolver.fileAt(path));
    }
    const found = this.project.find(name, dirname(importer));
    if (!found || !this.resolver.resolve(name, importer, 'require')) return;
    // An install lacks a development package too.
    if (this.subject.rules.isAsPublished && !productionPackages(this.project).has(found.package)) return;
    return {
      name,
      remedy: `add --include ${packageNameOf(name)}, or install it beside the executable if it is external`,
      include: packageNameOf(name),
    };
  }

  /** `npm start` runs a job in its project. A command's working folder is its user's. */
  private fromWorkingFolder(file: string): string | undefined {
    const isJobs = !this.roots.start.isCommand && isWithin(file, this.workingFolder);
    const found = isJobs ? this.project.fileAt(relative(this.workingFolder, file)) : undefined;
    // A search upwards asks after these too.
    return found && !isInstalled(found) && !/^(package|[jt]sconfig)\.json$/.test(basename(found)) ? found : undefined;
  }

  /** The project's counterpart of a path that the run built from its own place. */
  private inProject(file: string): string | undefined {
    const { roots, project } = this;
    const tree = /^.*\/[\da-f]{32}\/files(?=\/|$)/.exec(file)?.[0];
    const isInEmptyFolder = this.workingFolder !== dirname(roots.executable) && isWithin(file, this.workingFolder);
    if (!file.startsWith('/') || isInEmptyFolder) return;
    const privateFolder = /^.*\/[\da-f]{32}\/at-\w+\/up\/up\/project(?=\/|$)/.exec(file)?.[0];
    if (privateFolder) return resolve(project.folder, relative(join(privateFolder, roots.root), file));
    if (file === roots.executable) return project.entry;
    const base = tree && join(tree, file.includes(ORIGINALS) ? ORIGINALS : '', roots.root);
    const found = resolve(project.folder, base ? relative(base, file) : roots.pathBeside(file));
    const top = resolve(project.folder, roots.root.replace(/[^/]+/g, '..'));
    return isWithin(found, top) ? found : undefined;
  }

  /** What a server lacks too: the author's state, and what an install does not have. */
  private isMeantToBeAbsent(file: string): boolean {
    const { project, rules, contents } = this.subject;
    const state = contents.beside.filter((each) => /state|local/.test(causeOf(each)));
    return (
      state.some(({ path }) => isWithin(project.fileAt(path), file) || isWithin(file, project.fileAt(path))) ||
      rules.isUnpublished(file)
    );
  }

  private isSecret(file: string): boolean {
    return !isInstalled(file) && this.subject.rules.reasonAsPrivate(file) === 'may be a secret';
  }

  private forFile(file: string | undefined): Finding | undefined {
    const { project, contents, embedded, supplies, rules, manifest } = this.subject;
    if (
      !file ||
      embedded.has(file) ||
      this.made.has(file) ||
      !(isFile(file) || (isFolder(file) && listFiles(file).length > 0))
    )
      return;
    // A search upwards asks after these in every folder.
    if (['node_modules', '.git'].includes(basename(file)) || isWithin(project.entry, file) || isBuiltFile(file)) return;
    const [name, path] = [displayPath(file), project.pathOf(file)];
    const owner = isInstalled(file) ? project.packageOf(join(file, '_')) : undefined;
    if (owner && !contents.packages.some((each) => each.name === owner.name && each.treatment === 'carried'))
      return { name: owner.name, remedy: `add --include ${owner.name}`, include: owner.name };
    // One that was supplied may be looked for in several places.
    if (supplies.some(({ source }) => isWithin(file, source)) || this.isMeantToBeAbsent(file)) return;
    const outside = relative(dirname(this.roots.executable), this.roots.beside(path));
    const place = `put it on the server, at ${this.roots.start.dataDir ? join(this.roots.start.dataDir, path) : outside} from the executable's folder`;
    if (this.isSecret(file)) return { name, remedy: `it may be a secret: ${place}` };
    const isData = !isInstalled(file) && !isScript(file);
    if (isData && rules.checkout.isAuthorsOwn(file))
      return { name, remedy: `git ignores it: if the program needs it, ${place}`, isInNoClone: !!manifest.script };
    if (isData && manifest.script && rules.git.isUntracked(file))
      return { name, remedy: 'git does not track it: if the program needs it, add it to git', isInNoClone: true };
    return { name, remedy: `add ${includeFlagFor(file)}`, include: path };
  }
}
