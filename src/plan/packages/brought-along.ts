// What the program may load although no import names it. Each package that is found here is real.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { SourceModule } from '../../analysis/source-module.js';
import { stringsIn } from '../../analysis/strings.js';
import { isFile, isScript, isWithin, listFiles, namesIn } from '../../project/files.js';
import { ancestors, isForDevelopment, isOptionalPeer, runtimeDependencies } from '../../project/package-json.js';
import { filesMatching, HOLE } from '../../project/path-patterns.js';
import { type Package, packageNameOf } from '../../project/project.js';
import { readText } from '../../project/read-text.js';
import { isRelative } from '../../project/resolver.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph } from '../module-graph.js';
import type { Reasons, Wanted } from '../real-rules.js';

/** A wanted package, and the name by which it is wanted, which may lead into it. */
export interface Brought extends Wanted {
  specifier: string;
  from: string;
}

const SHORTEST_PREFIX = 3;
const NOT_RUN = /(^|\/)(__tests__|tests?|examples?|fixtures?|templates?)\/|\.(test|spec|config)\.\w+$|(^|\/)\.[^/.]/;

/** Whether a script is more likely a test, a template or some tool's config than part of the program. */
export const isStray = (path: string): boolean => NOT_RUN.test(path);

export function bring({ project, isExternal }: Context, specifier: string, from: string, reason: string): Brought[] {
  const isUnwanted = isExternal(specifier) || specifier.startsWith('@types/');
  const found = isUnwanted ? undefined : project.find(specifier, dirname(from));
  return found ? [{ ...found, specifier, from, reason }] : [];
}

/** A published command gets no development package that it may or may not load. */
const isWithheld = ({ development }: Context, graph: ModuleGraph, owner: Package): boolean =>
  development.isWithheld && development.has(owner) && !graph.holds(owner);

const packagesThatComputeLoads = ({ all }: ModuleGraph): Set<Package> =>
  new Set(all.flatMap(({ module }) => (module.traits.has('computes') && module.owner) || []));

/** "dependencies": { "pg": … } of a real package, which may load any of them by a computed name. */
function declaredByRealPackages(context: Context, graph: ModuleGraph, real: Reasons): Brought[] {
  const { json: own } = context.project;
  const computing = packagesThatComputeLoads(graph);
  /** One that is loaded by its name comes along as any import does. An ORM's client names its command as a peer. */
  function mayLoadOptionalPeer(owner: Package, peer: Package): boolean {
    const isAuthorsTool = !!peer.json.bin && isForDevelopment(own, peer.name) && !isForDevelopment(own, owner.name);
    return computing.has(owner) && !isAuthorsTool && !isWithheld(context, graph, peer);
  }
  return [...real.keys()].flatMap((owner) =>
    owner
      ? runtimeDependencies(owner.json)
          .flatMap((name) => bring(context, name, join(owner.folder, 'package.json'), `needed by ${owner.name}`))
          .filter((each) => !isOptionalPeer(owner.json, each.specifier) || mayLoadOptionalPeer(owner, each.package))
      : [],
  );
}

/** The packages that a word in the user's code may mean. A development dependency is never one. */
function ownDependencies({ project }: Context): (name: string) => boolean {
  const manifests = ancestors(dirname(project.entry)).flatMap((folder) => project.manifestIn(folder) ?? []);
  const runtime = new Set(
    manifests.flatMap((json) => runtimeDependencies(json).filter((name) => !isForDevelopment(json, name))),
  );
  const declaresNone = manifests.every(
    (json) => runtimeDependencies(json).length + Object.keys(json.devDependencies ?? {}).length === 0,
  );
  return (name) => declaresNone || runtime.has(name);
}

const stringsOfPackages = new WeakMap<SourceModule, string[]>();

/** pino({ transport: { target: 'pino-pretty' } }), where some module computes what it loads. */
function namedInStrings(context: Context, graph: ModuleGraph, real: Reasons, settings: string[]): Brought[] {
  const { project } = context;
  const isOwnDependency = ownDependencies(context);
  function namesOf(module: SourceModule): string[] {
    if (!module.owner) return module.strings.filter((name) => isOwnDependency(packageNameOf(name)));
    const declared = real.has(module.owner) ? [] : runtimeDependencies(module.owner.json);
    if (!declared.some((name) => module.code.includes(name))) return [];
    if (!stringsOfPackages.has(module)) stringsOfPackages.set(module, stringsIn(module.code));
    return (stringsOfPackages.get(module) ?? []).filter((name) => declared.includes(packageNameOf(name)));
  }
  const inCode = graph.all
    .filter(({ reach }) => reach !== 'stray')
    .flatMap(({ module }) =>
      namesOf(module).flatMap((name) =>
        bring(context, name, module.file, `named in a string in ${project.pathOf(module.file)}`),
      ),
    );
  const inSettings = settings.filter((name) => isOwnDependency(packageNameOf(name)));
  return [
    ...inCode,
    ...inSettings.flatMap((name) => bring(context, name, project.entry, "named in the project's settings")),
  ];
}

/** A table of data is not searched for names. */
const LARGEST_JSON_BYTES = 500_000;

function jsonTextsOf({ folder }: Package): string[] {
  const files = listFiles(folder).filter(
    (file) => /(?<!\/(package(-lock)?|tsconfig[\w.]*))\.json$/.test(file) && !isStray(file.slice(folder.length)),
  );
  return files.filter((file) => statSync(file).size < LARGEST_JSON_BYTES).map((file) => readText(file, true));
}

const dependenciesNamed = new WeakMap<SourceModule | Package, string[]>();

/** { openai: { from: '@kit/openai' } } in a package that computes its loads, where the project depends on that one. */
function providersOfPackages(context: Context, graph: ModuleGraph): Brought[] {
  const { project } = context;
  const json = project.nearestJson(project.entry, ({ name, dependencies }) => name || dependencies);
  const declared = Object.keys({ ...json.dependencies, ...json.optionalDependencies });
  const computing = packagesThatComputeLoads(graph);
  function namedIn(source: SourceModule | Package, textsOf: () => string[]): string[] {
    if (!dependenciesNamed.has(source)) {
      const texts = textsOf().filter((text) => declared.some((name) => text.includes(name)));
      dependenciesNamed.set(
        source,
        texts.flatMap(stringsIn).filter((name) => declared.includes(packageNameOf(name))),
      );
    }
    return dependenciesNamed.get(source) ?? [];
  }
  return [...(declared.length > 0 ? computing : [])].flatMap((owner) => {
    const inCode = graph.all.flatMap(({ module }) =>
      module.owner === owner ? namedIn(module, () => [module.code]) : [],
    );
    const names = new Set([...inCode, ...namedIn(owner, () => jsonTextsOf(owner))]);
    return [...names]
      .filter((name) => packageNameOf(name) !== owner.name)
      .flatMap((name) => bring(context, name, project.entry, `${owner.name} names it, and may load it`));
  });
}

function installedStartingWith(prefix: string, from: string): string[] {
  if (packageNameOf(prefix) !== prefix) return [packageNameOf(prefix)];
  const scope = /^@[^/]+\//.exec(prefix)?.[0] ?? '';
  const names = ancestors(dirname(from)).flatMap((folder) => namesIn(join(folder, 'node_modules', scope)));
  return prefix.length < SHORTEST_PREFIX
    ? []
    : names.map((name) => scope + name).filter((name) => name.startsWith(prefix));
}

/** require(`plugin-${name}`) brings each that fits. require(name) brings what the project declares. */
function loadedByOwnCode(context: Context, graph: ModuleGraph, { module, reach }: GraphNode): Brought[] {
  if (reach === 'stray' || !module.traits.has('computes')) return [];
  const { project } = context;
  const reason = `${project.pathOf(module.file)} may load it by a computed name`;
  return (module.uses?.computed ?? [{ text: HOLE, strings: [], isOptional: false }]).flatMap(
    ({ text, strings, isOptional }) => {
      if (text.startsWith('/')) return [];
      const [prefix = ''] = text.split(HOLE);
      const json = project.nearestJson(module.file);
      const fitting = prefix ? installedStartingWith(prefix, module.file) : runtimeDependencies(json);
      const isInstalledWithIt = (name: string): boolean =>
        !project.isCommand || prefix.startsWith(name) || !isForDevelopment(json, name);
      const names = [...(prefix ? [] : strings), ...fitting.filter(isInstalledWithIt)];
      const brought = names.flatMap((name) => bring(context, name, module.file, reason));
      return brought.filter((each) => !(isOptional && isWithheld(context, graph, each.package)));
    },
  );
}

/** require('eslint-plugin-' + name) in a package, where the project declares such a plugin. */
function pluginsOfPackages(context: Context, graph: ModuleGraph): Brought[] {
  const declared = runtimeDependencies(context.project.json);
  return graph.all.flatMap(({ module: { owner, prefixes, file } }) =>
    prefixes
      .filter((prefix) => owner && prefix.length >= SHORTEST_PREFIX)
      .flatMap((prefix) => declared.filter((name) => name.startsWith(prefix) || prefix.startsWith(`${name}/`)))
      .flatMap((name) => bring(context, name, file, `${owner?.name} may load it by a computed name`)),
  );
}

/** `settings` are the strings in the project's data files and package.json. */
export function packagesBroughtAlong(
  context: Context,
  graph: ModuleGraph,
  real: Reasons,
  settings: string[],
): Brought[] {
  const { project, rules } = context;
  const isAnyComputed = graph.all.some(({ module }) => module.traits.has('computes'));
  return [
    ...rules.includedPackages.flatMap((name) => bring(context, name, project.entry, 'named by --include')),
    ...(isAnyComputed ? namedInStrings(context, graph, real, settings) : []),
    ...graph.own.flatMap((node) => loadedByOwnCode(context, graph, node)),
    ...pluginsOfPackages(context, graph),
    ...declaredByRealPackages(context, graph, real),
    ...providersOfPackages(context, graph),
  ];
}

/** A name may start from the module's folder or its package's, or even its file: import.meta.url + '/../worker.js'. */
function filesMeantBy(name: string, file: string, owner: Package): string[] {
  const bases = [file, ...ancestors(dirname(file)).filter((folder) => isWithin(folder, owner.folder))];
  return bases.map((base) => join(base, name)).filter(isFile);
}

const furtherScripts = new WeakMap<SourceModule, string[]>();

/** require('./dialects/' + name), or join(__dirname, 'worker.js'), in a package. What those import is reachable too. */
export function scriptsNamedInPackage(module: SourceModule, owner: Package): string[] {
  const { file, traits, prefixes, code } = module;
  if (!furtherScripts.has(module)) {
    const folders = prefixes.filter(isRelative).flatMap((prefix) => filesMatching(join(dirname(file), prefix) + HOLE));
    const names =
      traits.has('place') || traits.has('computes') ? [...code.matchAll(/["'`]([\w./-]{1,100}\.[cm]?js)["'`]/g)] : [];
    const named = [...new Set(names.map(([, name]) => `${name}`))].flatMap((name) => filesMeantBy(name, file, owner));
    const isPart = (script: string): boolean =>
      isScript(script) &&
      script.endsWith('js') &&
      isWithin(script, owner.folder) &&
      !isStray(script.slice(owner.folder.length));
    furtherScripts.set(module, [...folders, ...named].filter(isPart));
  }
  return furtherScripts.get(module) ?? [];
}
