// A command that runs other scripts: `npm run build -- --quick`, `yarn build`, `node --run build` or `run-s build serve`.
import { basename, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { workspacesOf } from '../../project/declared/workspaces.js';
import { isFile } from '../../project/files.js';
import { ancestors, type PackageJson, readPackageJson } from '../../project/package-json.js';

export interface ScriptPackage {
  folder: string;
  json: PackageJson;
}

export interface ScriptCall {
  package: ScriptPackage;
  names: string[];
  args: string[];
  runsHooks: boolean;
  /** Flags that we do not know. npm keeps them as `npm_config_` variables. */
  unknown: string[];
}

const QUIET =
  /^(-s|--silent|--quiet|-q|--if-present|--bun|--no-update-notifier|--(no-)?color|--loglevel=.*|--foreground-scripts)$/;
const RUN = /^(run|run-script|--run)$/;
/** For each package manager, the flags that name a folder, and those that name a package of the workspace. */
const MANAGERS: Record<string, { folder: string[]; member: string[] }> = {
  npm: { folder: ['--prefix', '-C'], member: ['-w', '--workspace'] },
  pnpm: { folder: ['--dir', '-C', '--prefix'], member: ['--filter', '-F'] },
  yarn: { folder: ['--cwd'], member: ['workspace'] },
  bun: { folder: ['--cwd'], member: ['--filter'] },
  node: { folder: [], member: [] },
};

function packageAround(cwd: string): ScriptPackage | undefined {
  const folder = ancestors(cwd).find((each) => isFile(join(each, 'package.json')));
  const json = folder && attempt(() => readPackageJson(folder));
  return folder && json ? { folder, json } : undefined;
}

function memberNamed(name: string, cwd: string): ScriptPackage | undefined {
  const members = ancestors(cwd).flatMap(
    (root) => workspacesOf(root, attempt(() => readPackageJson(root)) ?? {}) ?? [],
  );
  const packages = members.flatMap((folder) => packageAround(folder) ?? []);
  return packages.find(({ folder, json }) => json.name === name || folder === resolve(cwd, name));
}

export const hasScript = ({ json }: ScriptPackage, name: string | undefined): name is string =>
  typeof json.scripts?.[`${name}`] === 'string';

/** With no `start` script, npm runs `server.js`. */
export const startsServer = ({ folder, json }: ScriptPackage): boolean =>
  !json.scripts?.start && isFile(join(folder, 'server.js'));

function callInSeries([, ...names]: string[], found: ScriptPackage): ScriptCall | undefined {
  const all = Object.keys(found.json.scripts ?? {});
  const matching = (name: string): string[] =>
    name.endsWith(':*')
      ? all.filter((each) => each.replace(/[^:]+$/, '*') === name)
      : all.filter((each) => each === name);
  const matched = names.filter((name) => !/^(-s|--silent|--serial|--sequential)$/.test(name)).map(matching);
  const isKnown = matched.every((each) => each.length > 0);
  return isKnown ? { package: found, names: matched.flat(), args: [], runsHooks: true, unknown: [] } : undefined;
}

export function scriptCallOf(words: string[], cwd: string): ScriptCall | undefined {
  const program = basename(words[0] ?? '');
  let found = packageAround(cwd);
  if (/^(run-s|npm-run-all)$/.test(program)) return found && callInSeries(words, found);
  const manager = Object.hasOwn(MANAGERS, program) ? MANAGERS[program] : undefined;
  if (!manager || (program === 'node' && words[1] !== '--run')) return;

  const [rest, positional, unknown] = [words.slice(1), [] as string[], [] as string[]];
  let runsHooks = program !== 'node';
  const nameAt = (): number => (RUN.test(`${positional[0]}`) ? 1 : 0);
  // npm takes flags wherever they stand, and the others only before the script's name.
  while (rest.length > 0 && rest[0] !== '--' && (program === 'npm' || positional.length <= nameAt())) {
    const word = `${rest.shift()}`;
    const [, flag = word, attached] = /^(-[^=]+)=(.*)$/s.exec(word) ?? [];
    if (manager.folder.includes(flag)) found = packageAround(resolve(cwd, `${attached ?? rest.shift()}`));
    else if (manager.member.includes(flag)) found = memberNamed(`${attached ?? rest.shift()}`, cwd);
    else if (word === '--ignore-scripts') runsHooks = false;
    else if (!word.startsWith('-') || word === '--run') positional.push(word);
    else if (!QUIET.test(word)) unknown.push(word);
  }
  const [name, ...more] = positional.slice(nameAt());
  const isNpmsOwn = program === 'npm' && nameAt() === 0 && !/^(start|test|stop|restart)$/.test(`${name}`);
  if (!found || !name || isNpmsOwn || !(hasScript(found, name) || (name === 'start' && startsServer(found)))) return;
  return {
    package: found,
    names: [name],
    args: [...more, ...rest.slice(rest[0] === '--' ? 1 : 0)],
    runsHooks,
    unknown,
  };
}
