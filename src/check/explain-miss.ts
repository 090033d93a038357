import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ORIGINALS } from '../contract/layout.js';
import type { Contents } from '../plan/contents.js';
import { isFile, isFolder, isInstalled, isWithin, listFiles } from '../project/files.js';
import { type Project, packageNameOf } from '../project/project.js';
import { displayPath } from '../project/read-text.js';
import { isRelative, Resolver } from '../project/resolver.js';
import { hasSecretName, isSample } from '../project/secrets.js';
import { Tsconfigs } from '../project/tsconfig.js';
import type { Roots } from '../runtime/modules/roots.js';
import type { Miss } from './miss.js';

export interface Finding {
  /** A path from the current folder, or a package's name. */
  name: string;
  remedy: string;
}

/** Tells which of a run's misses the project could have supplied. */
export class MissExplainer {
  private readonly resolver: Resolver;

  constructor(
    private readonly project: Project,
    private readonly roots: Roots,
    private readonly contents: Contents,
    /** The files and folders that are inside. The guard looks for a copy of each beside the executable. */
    private readonly embedded: Set<string>,
    private readonly workingFolder: string,
  ) {
    this.resolver = new Resolver(project, new Tsconfigs(undefined, new Set()), []);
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
    return {
      name,
      remedy: `add --include ${packageNameOf(name)}, or install it beside the executable if it is external`,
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

  private forFile(file: string | undefined): Finding | undefined {
    const { project, contents } = this;
    if (!file || this.embedded.has(file) || !(isFile(file) || (isFolder(file) && listFiles(file).length > 0))) return;
    // A search upwards asks after these in every folder.
    if (['node_modules', '.git'].includes(basename(file)) || isWithin(project.entry, file)) return;
    const [name, path] = [displayPath(file), project.pathOf(file)];
    const owner = isInstalled(file) ? project.packageOf(join(file, '_')) : undefined;
    if (owner && !contents.packages.some((each) => each.name === owner.name && each.treatment === 'carried')) {
      return { name: owner.name, remedy: `add --include ${owner.name}` };
    }
    const left = contents.beside.find((each) => each.path === path && each.reason !== 'absent at build time');
    const outside = left?.outside ?? relative(dirname(this.roots.executable), this.roots.beside(path));
    // The author's state is meant to be absent.
    const state = contents.beside.filter(({ reason }) => /^(ignored by|not in) git, /.test(reason));
    if (state.some((each) => isWithin(project.fileAt(each.path), file))) return;
    if (left || (hasSecretName(path) && !isSample(path)))
      return {
        name,
        remedy: `it was left out (${left?.reason ?? 'may be a secret'}): put it at ${outside} from the executable, or ${left?.reason === 'excluded' ? 'drop the --exclude' : `add --include ${name}`}`,
      };
    return { name, remedy: `add --include ${/[^\w./@-]/.test(name) ? JSON.stringify(name) : name}` };
  }
}
