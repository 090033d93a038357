// How a script of package.json starts its program, with every path from the package's folder.
import { extname, join, posix, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { isFile, isFolder } from '../project/files.js';
import { type PackageJson, readPackageJson } from '../project/package-json.js';
import { displayPath, readText } from '../project/read-text.js';
import { type Launch, launchOf } from './launch.js';
import { type Step, shown, stepsOf, UNKNOWN } from './steps.js';

export interface Script extends Omit<Launch, 'entry'> {
  /** The file that the script names, whether or not it exists yet. */
  named: string;
  /** That file or, if it is compiled and absent, its source. */
  entry: string;
  /** Where a `cd` has led. */
  chdir: string;
  /** The commands and redirections that a built file does without, other than compiling. */
  leftOut: string[];
}

const COMPILER =
  /^(tsc|tsgo|tsc-alias|tscpaths|tsup|tsdown|esbuild|swc|babel|rollup|webpack|ncc|pkgroll|unbuild|rimraf|del|del-cli)$/;
const HARMLESS = /^(echo|clear|cls|true|:|cd)$/;
const ENDINGS = ['', '.js', '.ts', '.mjs', '.cjs', '.mts', '.cts', '.tsx', '.jsx'];

/** `rm -rf dist`, `vite build` or `bun build`, but not `node build`. */
const CLEANS_OR_BUILDS = /^(rm -rf? (\.\/)?(dist|build|out)\b|(?!node|tsx|ts-node)[\w-]+ build( |$))/;

function isCompiling({ words, scripts }: Step, name: string): boolean {
  const isInBuildScript = scripts.some((each) => each !== name && /^(pre|post)?(build|compile|clean|tsc)\b/.test(each));
  const program = words.find((word) => !/^(npx|bunx|pnpm|yarn|exec|-.*)$/.test(word));
  return isInBuildScript || COMPILER.test(`${program}`) || CLEANS_OR_BUILDS.test(words.join(' '));
}

/** As Node finds `node .` and `node src/index`. */
function fileNamedBy(path: string): string {
  const main = isFolder(path) ? attempt(() => readPackageJson(path))?.main : undefined;
  const bases = main ? [join(path, main), join(path, main, 'index')] : [path, join(path, 'index')];
  const candidates = bases.flatMap((base) => ENDINGS.map((ending) => base + ending));
  return candidates.find(isFile) ?? `${bases[0]}`;
}

/** nodemon's settings may say what it runs. */
function withNodemonSettings(step: Step, json: PackageJson, folder: string): string[] {
  const launch = launchOf(step.words, step.env);
  if (launch?.runner !== 'nodemon' || launch.entry) return step.words;
  const settings: { exec?: string } | undefined =
    attempt(() => JSON.parse(readText(join(folder, 'nodemon.json'), true))) ?? Object(json).nodemonConfig;
  return settings?.exec ? [...step.words, '--exec', settings.exec] : [...step.words, '.'];
}

function cannotRead(name: string, json: PackageJson, why: string): PolyglotError {
  return new PolyglotError(
    `cannot build the script "${name}" (${json.scripts?.[name] ?? json.main}): ${why}. Give its program and variables by hand:\n  polyglot build <entry> -o dist/${nameOf(json)} --env NAME=value --data-dir . --chdir . --include-tracked`,
  );
}

/** The name of a job's file. */
export const nameOf = ({ name }: PackageJson, folder = process.cwd()): string => posix.basename(`${name || folder}`);

/** Whether a bare build has a program to go by. */
export const hasStart = ({ scripts, main }: PackageJson): boolean => typeof (scripts?.start ?? main) === 'string';

export function readScript(name: string, json: PackageJson, folder: string): Script {
  const names = Object.keys(json.scripts ?? {});
  if (!names.includes(name) && !(name === 'start' && hasStart(json)))
    throw usageError(
      `${displayPath(join(folder, 'package.json'))} has no script "${name}".${suggest(name, names, true) || ' Name one with --script, or an entry.'}`,
    );
  const byMain: Step = { words: ['node', '.'], env: {}, text: 'node .', scripts: [name], isAside: false };
  const steps = (names.includes(name) ? stepsOf(name, json) : [byMain]).filter((step) => !isCompiling(step, name));
  const launches = steps.map((step) =>
    step.isAside ? undefined : launchOf(withNodemonSettings(step, json, folder), step.env),
  );
  const at = launches.findLastIndex(Boolean);
  const [step, launch] = [steps[at], launches[at]];
  if (!step || !launch?.entry)
    throw cannotRead(name, json, 'it starts no file with node, tsx, ts-node, nodemon or bun');
  const unknown = [launch.entry, ...launch.args, ...launch.nodeFlags, ...launch.dotenvs].find((word) =>
    word.includes(UNKNOWN),
  );
  if (unknown) throw cannotRead(name, json, `only a shell can tell what ${shown([unknown]).replace(/\$$/, '')} means`);

  const moves = steps
    .slice(0, at)
    .filter(({ words, scripts }) => words[0] === 'cd' && `${scripts}` === `${step.scripts}`);
  const cwd = resolve(folder, ...moves.map(({ words }) => words[1] ?? '.'));
  const fromFolder = (path: string): string => relative(folder, resolve(cwd, path));
  const existing = (file: string): string =>
    isFile(file)
      ? file
      : ([file, ...(extname(file) ? [] : [join(file, 'index.js')])]
          .map((each) => sourceOfCompiled(each, folder))
          .find(Boolean) ?? file);
  const named = fileNamedBy(resolve(cwd, launch.entry));
  const entry = existing(named);
  if (!isFile(entry))
    throw cannotRead(name, json, `${displayPath(named)} does not exist, and no source of it was found`);
  const preloaded = (flag: string): string =>
    flag.replace(
      /(?<=^--(require|import)=)\..*/,
      (path) => `./${relative(folder, existing(fileNamedBy(resolve(cwd, path))))}`,
    );
  const others = steps.filter((each) => each !== step && !HARMLESS.test(`${each.words[0]}`));
  return {
    ...launch,
    named: relative(folder, named),
    entry: relative(folder, entry),
    chdir: relative(folder, cwd) || '.',
    nodeFlags: launch.nodeFlags.map(preloaded),
    dotenvs: launch.dotenvs.map((path) => (path.startsWith('/') ? path : fromFolder(path))),
    tsconfig: [launch.tsconfig ?? launch.env.TS_NODE_PROJECT ?? launch.env.TSX_TSCONFIG_PATH ?? []]
      .flat()
      .map(fromFolder)[0],
    leftOut: [...others.map(({ text }) => text), ...(step.redirection ? [shown([step.redirection])] : [])],
  };
}
