// The unbundled program that a built file stands in for, ready to run.
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, delimiter, dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from '../../build.js';
import { attempt } from '../../contract/attempt.js';
import { isFile, needsCompiling } from '../../project/files.js';
import { readScript } from '../../scripts/read-script.js';
import { sortVariables, variablesIn } from '../../scripts/script-build.js';
import { copyTree } from '../copy-tree.js';
import type { Setup } from '../run.js';
import type { Sandbox } from '../sandbox.js';
import type { Subject } from '../subject.js';
import { copyProject } from './reference-files.js';

export interface Reference extends Setup {
  /** What it is, and what runs it. */
  title: string;
}

/** The project's own way to run TypeScript, as words that come before Node's flags. */
function runnerOf({ project }: Subject, root: string, wanted?: string): { name: string; words: string[] } | undefined {
  const inCopy = (name: string, file: string): string | undefined => {
    const folder = project.find(name, project.folder)?.link;
    return folder && [resolve(root, relative(project.folder, folder), file), join(folder, file)].find(isFile);
  };
  const [tsx, tsNode] = [inCopy('tsx', 'dist/cli.mjs'), inCopy('ts-node', 'register/transpile-only.js')];
  if (wanted === 'node' && Reflect.get(process.features, 'typescript')) return { name: 'node', words: [] };
  if (tsx && !(tsNode && wanted === 'ts-node')) return { name: 'tsx', words: [tsx] };
  if (!tsNode) return;
  const paths = inCopy('tsconfig-paths', 'register.js');
  const loader = pathToFileURL(`${inCopy('ts-node', 'esm/transpile-only.mjs')}`).href;
  const hook = project.json.type === 'module' ? ['--no-warnings', '--loader', loader] : ['-r', tsNode];
  return { name: 'ts-node', words: [...hook, ...(paths ? ['-r', paths] : [])] };
}

export async function prepareReference(subject: Subject, sandbox: Sandbox, given: string[]): Promise<Reference> {
  const { file, manifest, project, rules, supplies, startsInOwnFolder } = subject;
  const { start, settings = {}, script: scriptName } = manifest;
  const folder = sandbox.renew();
  const root = copyProject(subject, sandbox, folder);
  const script = scriptName ? attempt(() => readScript(scriptName, project.json, project.folder)) : undefined;
  const cwd = startsInOwnFolder ? join(root, script?.chdir ?? '') : sandbox.cwd;
  if (sandbox.workingFolder && startsInOwnFolder) copyTree(sandbox.workingFolder, cwd);

  const inherited = sandbox.env;
  const dotenvs = [
    ...(script?.dotenvs ?? []).map(project.fileAt, project),
    supplies.find(({ outside }) => outside === settings.dotenv)?.source ?? settings.dotenv ?? [],
  ];
  // A flag of the build may have overruled the script, and the server gives its secrets.
  const fromScript = script
    ? sortVariables(script).plain.map(([name, value]) => [name, inherited[name] || (settings.env?.[name] ?? value)])
    : [];
  const env = Object.assign(
    { ...settings.env },
    ...dotenvs.flat().map(variablesIn),
    inherited,
    Object.fromEntries(fromScript),
  );
  if (script) env.PATH = [join(root, 'node_modules/.bin'), env.PATH].join(delimiter);

  let entry = join(root, start.entry);
  const what = rules.isAsPublished
    ? 'the published package'
    : script
      ? `the script "${scriptName}" in a clone`
      : start.entry;
  const setup = { cwd, env, folder, pathsOf: (each: string) => [relative(root, each)] };
  const args = [...(settings.args ?? []), ...given];
  const runner = needsCompiling(entry) ? runnerOf(subject, root, script?.runner) : { name: 'node', words: [] };
  // A twin such as `early.ts.cjs` is loaded in place of its source.
  const preloads = (start.preloads ?? []).map(
    ([flag, path]) => `${flag}=${join(root, path.replace(/(?<=\.[cm]?tsx?)\.[cm]js$/, ''))}`,
  );
  const nodeFlag = [...(settings.nodeFlags ?? []), ...preloads];
  if (!runner) {
    const output = join(
      dirname(entry),
      `${basename(file)}${existsSync(join(dirname(entry), basename(file))) ? '.cjs' : ''}`,
    );
    await build({
      entry,
      output,
      bundle: false,
      nodeFlag: script?.nodeFlags ?? settings.nodeFlags,
      includeTracked: !!script || undefined,
    });
    return {
      ...setup,
      words: ['/bin/sh', output, ...args],
      title: `${what}, as a --no-bundle build, since the project has neither tsx nor ts-node`,
    };
  }
  if (start.isCommand && !needsCompiling(entry)) {
    // As npm installs it, under the command's name.
    const link = join(sandbox.top, 'run/bin', basename(file));
    mkdirSync(dirname(link));
    symlinkSync(entry, link);
    entry = link;
  }
  const tsconfig = script?.tsconfig ?? 'tsconfig.json';
  if (runner.name !== 'node' && isFile(join(root, tsconfig)))
    Object.assign(env, { TSX_TSCONFIG_PATH: join(root, tsconfig), TS_NODE_PROJECT: join(root, tsconfig) });
  const node = inherited.POLYGLOT_NODE || process.execPath;
  return {
    ...setup,
    words: [node, ...runner.words, ...nodeFlag, entry, ...args],
    title: `${what}, run by ${runner.name}`,
  };
}
