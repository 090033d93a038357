// Starts the unbundled program without npm: by Node, by the project's runner of TypeScript, or as a --no-bundle build.
import { spawnSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildTracking } from '../../build.js';
import { shellQuote } from '../../contract/shell-quote.js';
import { isFile, isInstalled, isWithin, needsCompiling } from '../../project/files.js';
import type { Script } from '../../scripts/read-script.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Subject } from '../subject.js';
import type { ProjectCopy } from './project-copy.js';
import { isUncompiledStub } from './reference-files.js';

export interface Start {
  /** Completes "compared with the program, …". */
  how: string;
  /** The arguments follow these. */
  words: string[];
  /** The commands of `--before`. */
  before?: string[][];
  env?: NodeJS.ProcessEnv;
}

interface Runner {
  name: string;
  /** They come before Node's flags. */
  words: string[];
}

export const stripsTypes = (node: string): boolean =>
  /strip|transform/.test(spawnSync(node, ['-p', 'process.features.typescript'], { encoding: 'utf8' }).stdout);

/** The project's own way to run TypeScript. */
function runnerOf({ project }: Subject, copy: ProjectCopy, node: string, wanted?: string): Runner | undefined {
  const inCopy = (name: string, path: string): string | undefined => {
    const folder = project.find(name, project.folder)?.package.folder;
    return folder && copy.has(join(folder, path)) ? copy.placeOf(join(folder, path)) : undefined;
  };
  const [tsx, tsNode] = [inCopy('tsx', 'dist/cli.mjs'), inCopy('ts-node', 'register/transpile-only.js')];
  if (wanted === 'node' && stripsTypes(node)) return { name: 'node', words: [] };
  if (tsx && !(tsNode && wanted === 'ts-node')) return { name: 'tsx', words: [tsx] };
  if (!tsNode) return;
  const paths = inCopy('tsconfig-paths', 'register.js');
  const loader = pathToFileURL(`${inCopy('ts-node', 'esm/transpile-only.mjs')}`).href;
  const hook = project.json.type === 'module' ? ['--no-warnings', '--loader', loader] : ['-r', tsNode];
  return { name: 'ts-node', words: [...hook, ...(paths ? ['-r', paths] : [])] };
}

/** Why only a build can run the program, whatever runner the project has. */
export function reasonToBuild({ flags, project }: Subject): string | undefined {
  if (flags?.define || flags?.loader) return `Node has no ${flags.define ? '--define' : '--loader'}`;
  return isUncompiledStub(project) ? 'it has not been compiled' : undefined;
}

/** It holds every file of the copy, so that a file which the real build has lost is not lost here too. */
async function buildWhole(subject: Subject, sandbox: Sandbox, copy: ProjectCopy, script?: Script): Promise<string> {
  const { file, project, manifest, flags } = subject;
  const entry = copy.placeOf(project.entry);
  await sandbox.arrange(copy.files);
  const isOwnFile = (place: string): boolean =>
    isWithin(place, copy.root) && !isInstalled(place.slice(copy.root.length)) && isFile(place);
  const packages = (flags?.include ?? []).filter((name) => project.find(name, project.folder));
  const tsconfig = flags?.tsconfig ?? script?.tsconfig;
  const source = join(sandbox.top, 'unbundled');
  const options = {
    entry,
    output: source,
    bundle: false,
    define: flags?.define,
    loader: flags?.loader,
    tsconfig: tsconfig && join(copy.root, tsconfig),
    nodeFlag: script ? [...script.nodeFlags, ...(flags?.nodeFlag ?? [])] : manifest.settings?.nodeFlags,
    include: [...[...copy.files.entries.keys()].filter(isOwnFile), ...packages],
    before: manifest.settings?.before?.map(({ path, args }) =>
      [join(copy.root, path), ...args].map(shellQuote).join(' '),
    ),
    includeTracked: !!script || undefined,
  };
  await buildTracking(options, new Set(), script ? 'script' : 'entry');
  const name = basename(file);
  const place = join(dirname(entry), copy.has(join(dirname(project.entry), name)) ? `${name}.cjs` : name);
  copy.files.set(place, { type: 'file', source });
  return place;
}

export async function directStart(
  subject: Subject,
  sandbox: Sandbox,
  copy: ProjectCopy,
  script?: Script,
): Promise<Start> {
  const { file, project, manifest, flags } = subject;
  const { start, settings = {} } = manifest;
  const { node } = sandbox.options;
  const isPlain = ![project.entry, ...(settings.before ?? []).map(({ path }) => path)].some(needsCompiling);
  const runner = isPlain ? { name: 'node', words: [] } : runnerOf(subject, copy, node, script?.runner);
  const reason = reasonToBuild(subject);
  if (reason || !runner) {
    const how = `as a --no-bundle build, since ${reason ?? 'the project has neither tsx nor ts-node'}`;
    return { how, words: ['/bin/sh', await buildWhole(subject, sandbox, copy, script)] };
  }
  let entry = copy.placeOf(project.entry);
  if (start.isCommand && isPlain) {
    // As npm installs it, under the command's name.
    const link = join(sandbox.run, 'bin', basename(file));
    copy.files.set(link, { type: 'link', target: entry });
    entry = link;
  }
  // A twin such as `early.ts.cjs` is loaded in place of its source.
  const preloads = (start.preloads ?? []).map(
    ([flag, path]) => `${flag}=${join(copy.root, path.replace(/(?<=\.[cm]?tsx?)\.[cm]js$/, ''))}`,
  );
  const fromRoot = (flag: string): string => flag.replace(/(?<=^--(require|import)=)\.\//, () => `${copy.root}/`);
  const nodeFlags =
    script && !flags?.nodeFlag && flags ? script.nodeFlags.map(fromRoot) : [...(settings.nodeFlags ?? []), ...preloads];
  const tsconfig = project.fileAt(flags?.tsconfig ?? script?.tsconfig ?? 'tsconfig.json');
  const hasTsconfig = runner.name !== 'node' && copy.has(tsconfig);
  return {
    how: `run by ${runner.name}`,
    before: settings.before?.map(({ path, args }) => [
      ...[node, ...runner.words, ...nodeFlags, join(copy.root, path)],
      ...args.map((word) => sandbox.fromHome(word, settings.inHome)),
    ]),
    words: [node, ...runner.words, ...nodeFlags, entry],
    env: hasTsconfig ? { TSX_TSCONFIG_PATH: copy.placeOf(tsconfig), TS_NODE_PROJECT: copy.placeOf(tsconfig) } : {},
  };
}
