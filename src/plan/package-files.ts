import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isSecret } from '../project/file-rules.js';
import { platformOf, THIS_PLATFORM } from '../project/native-code.js';
import { listFiles } from '../project/path-patterns.js';
import type { Package, Project } from '../project/project.js';

const JAVASCRIPT = /\.[cm]?js$|(^|\/)bin\/[^/.]+$/;
const SPARE_FOLDER =
  /^(tests?|__tests__|spec|docs?|examples?|demo|benchmarks?|coverage|man|\.github|\.vscode|\.idea)\//;
const BUILD_PRODUCT =
  /(^|\/)(obj|obj\.target|\.deps)\/(?!.*\.(so[.\d]*|dylib)$)|\.(o|a|gypi?|mk|tsbuildinfo)$|^build\/(Makefile|binding\.Makefile)$/;
const C_SOURCE = /\.(c|cc|cpp|h|hh|hpp|inc|S)$/;

/** Kinds of file that nothing runs, each with the sign that the package's code reads them after all. */
const SPARE_KINDS: [kind: RegExp, mention: RegExp][] = [
  [/\.d\.[cm]?ts$/, /\.d\.ts["'`]/],
  [/(?<!\.d)\.([cm]?ts|tsx|flow|coffee)$/, /[\w/}]\.([cm]?ts|tsx|coffee)["'`]|["'`]\.ts["'`]/],
  [/\.(md|markdown)$/i, /\.(md|markdown)["'`]/i],
  [/\.([cm]?[jt]s|css)\.map$/, /readFile.{0,80}\.map["'`]/],
  [/\.(zip|tgz|tar\.gz)$/, /\.(zip|tgz|gz)["'`]/],
  [C_SOURCE, /\.(c|cc|cpp|h|hpp)["'`]/],
];

export interface PackageFiles {
  files: string[];
  /** The text of its JavaScript files and its entry points, for searching. */
  texts: string[];
}

/** The files of a package that could be needed at run time on this platform. */
export function packageFiles(
  project: Project,
  { folder, json, isLinked }: Package,
  knownTexts?: string[],
): PackageFiles {
  const all = listFiles(folder).map((file) => file.slice(folder.length + 1));
  const read = (paths: string[]): string[] =>
    paths
      .filter((path) => JAVASCRIPT.test(path) && !platformOf(join(folder, path)))
      .map((path) => readFileSync(join(folder, path), 'latin1'));
  const { main, exports, imports, bin } = json as Record<string, unknown>;
  const texts = [
    JSON.stringify([main, exports, imports, bin]).replace(/\.d\.[cm]?ts"/g, ''),
    ...(knownTexts ?? read(all.filter((path) => !SPARE_FOLDER.test(path)))),
  ];
  const isMentioned = (mention: RegExp): boolean => texts.some((text) => mention.test(text));

  const spareFolders = new Set(all.map((path) => SPARE_FOLDER.exec(path)?.[1]));
  for (const name of spareFolders) {
    // A bare 'test' is too common a word to count, unless it is part of a path.
    const mention = new RegExp(
      `["'\`](\\.\\.?/)+${name}[/"'\`]|(dirname|\\.\\.["'\`]|[Rr]oot\\w*|[Dd]ir\\w*)\\W{1,6}${name}[/"'\`]`,
    );
    if (name && !isMentioned(mention)) continue;
    spareFolders.delete(name);
    if (name && !knownTexts) texts.push(...read(all.filter((path) => path.startsWith(`${name}/`))));
  }
  const hasAddonSources = existsSync(join(folder, 'binding.gyp'));
  const spareKinds = SPARE_KINDS.filter(
    ([kind, mention]) =>
      all.some((path) => kind.test(path)) && ((kind === C_SOURCE && hasAddonSources) || !isMentioned(mention)),
  );

  function isNeeded(path: string): boolean {
    if (spareFolders.has(SPARE_FOLDER.exec(path)?.[1]) || BUILD_PRODUCT.test(path)) return false;
    if (spareKinds.some(([kind]) => kind.test(path)) || /^\.(npmrc|env)$/.test(basename(path))) return false;
    if (isLinked && isSecret(project, join(folder, path))) return false;
    return (platformOf(join(folder, path)) ?? THIS_PLATFORM) === THIS_PLATFORM;
  }
  return { files: all.filter(isNeeded).map((path) => join(folder, path)), texts };
}
