import { join } from 'node:path';
import { isFile, readStart } from '../../project/files.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';

/** A file in `bin/` may be a program of any size. */
const SEARCHED_BYTES = 256_000_000;
const JAVASCRIPT = /\.[cm]?js$/;
const KNOWS_ITS_PLACE = /__dirname|__filename|import\.meta|require\.resolve|module\.(filename|path)\b/;

const BUILD_PRODUCT =
  /(^|\/)(obj|obj\.target|\.deps)\/(?!.*\.(so[.\d]*|dylib)$)|\.(o|a|gypi?|mk)$|^build\/(\w+\.)?Makefile$/;
const ADDON_SOURCE = /\.(c|cc|cpp|h|hh|hpp|inc|S|tar\.gz)$/;
const FOR_PEOPLE = /^(tests?|__tests__|spec|docs?|examples?|demo|benchmarks?|coverage|man|\.github|\.vscode|\.idea)\//;
const NOT_LOADABLE = /\.([cm]?ts|tsx|flow|coffee|md|markdown|map|tsbuildinfo)$/i;

/** The script that a declaration file or source map describes, as `a.js` for `a.d.ts`. */
const describedBy = (path: string): string => path.replace(/\.map$/, '').replace(/\.d\.([cm]?)ts$/, '.$1js');

/** Chooses among `files`. `isReadByOthers` says that other code has a path into it, as from require.resolve('dep/package.json'). */
export function packageFiles(
  { rules }: Context,
  { folder, json, isLinked }: Package,
  files: string[],
  isReadByOthers: boolean,
): string[] {
  const all = new Set(files.map((file) => file.slice(folder.length + 1)));
  const scripts = [...all].filter(
    (path) => (JAVASCRIPT.test(path) || /^bin\/[^/.]+$/.test(path)) && !FOR_PEOPLE.test(path),
  );
  const entryPoints = JSON.stringify([json.main, json.exports, json.imports, json.bin]);
  const texts = scripts.map((path) =>
    readStart(join(folder, path), JAVASCRIPT.test(path) ? SEARCHED_BYTES : SEARCHED_BYTES / 100).toString('latin1'),
  );
  const mentions = (sign: RegExp): boolean => texts.some((text) => sign.test(text));
  const canReadItself = isReadByOthers || mentions(KNOWS_ITS_PLACE);
  const readsTypes = canReadItself && mentions(/\.d\.[cm]?ts["'`]/);
  const readsMaps = canReadItself && mentions(/readFile.{0,80}\.map["'`]/);
  const isAddonProject = isFile(join(folder, 'binding.gyp'));

  /** What node-gyp compiles from, and leaves behind. */
  const isForCompiler = (path: string): boolean =>
    (isAddonProject || !canReadItself) && (BUILD_PRODUCT.test(path) || ADDON_SOURCE.test(path));

  /** `index.d.ts` or `index.js.map` beside `index.js`. One that stands alone may be a template. */
  const isForEditor = (path: string): boolean =>
    describedBy(path) !== path && all.has(describedBy(path)) && !(path.endsWith('.map') ? readsMaps : readsTypes);

  /** Code that does not know where it lies can only load, and it loads from `test/` only by saying so. */
  const loadedFolders = new Set(
    [...new Set([...all].flatMap((path) => FOR_PEOPLE.exec(path)?.[1] ?? []))].filter(
      (name) => entryPoints.includes(`${name}/`) || mentions(new RegExp(`["'\`](\\.\\.?/)+${name}[/"'\`]`)),
    ),
  );
  function isOutOfReach(path: string): boolean {
    const spareFolder = FOR_PEOPLE.exec(path)?.[1];
    return !canReadItself && (NOT_LOADABLE.test(path) || (!!spareFolder && !loadedFolders.has(spareFolder)));
  }

  /** A workspace's folder is a checkout, and a published `.npmrc` is a mistake. */
  const isPrivate = (path: string): boolean =>
    path === '.npmrc' || (isLinked && !!rules.reasonAsPrivate(join(folder, path)));

  /** An addon for Bare, which Node cannot load. */
  const isForOtherRuntime = (path: string): boolean => path.endsWith('.bare');

  const isLeftOut = (path: string): boolean =>
    [isForCompiler, isForEditor, isOutOfReach, isPrivate, isForOtherRuntime].some((rule) => rule(path));
  return [...all].filter((path) => !isLeftOut(path)).map((path) => join(folder, path));
}
