// Cuts a script of package.json into its commands, and follows `npm run` into other scripts. Nothing is ever run.
import { parse } from 'shell-quote';
import type { PackageJson } from '../project/package-json.js';
import { npmVariableOf } from './npm-variables.js';

/** Stands for what only a shell could tell, such as `$HOME` or `*.js`. */
export const UNKNOWN = '\0';

export interface Step {
  words: string[];
  /** The variables that the script has set for it, in front of an `npm run`. */
  env: Record<string, string>;
  /** As it is written, for messages. */
  text: string;
  /** The scripts that led here, from the first. */
  scripts: string[];
  /** It only gets another's output, or runs when that fails, or is a script's `pre` or `post`. */
  isAside: boolean;
  /** Where its output goes. */
  redirection?: string;
}

const MANAGER = /^(npm|pnpm|yarn|bun)$/;
const QUIET_FLAG = /^(-s|--silent|--quiet|-q|--if-present|--bun)$/;
export const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

function wordsOf(script: string, json: PackageJson): ReturnType<typeof parse> {
  return parse(script.replace(/`[^`]*`|\$\([^)]*\)/g, '$_'), (expression) => {
    const [, name = '', fallback] = /^(\w*)(?::?-(.*))?/s.exec(expression) ?? [];
    return npmVariableOf(name, json) ?? fallback ?? `${UNKNOWN}${name}`;
  });
}

export const shown = (words: string[]): string => words.join(' ').replaceAll(UNKNOWN, '$');

function commandsIn(script: string, json: PackageJson): Omit<Step, 'env' | 'scripts'>[] {
  const commands = [{ words: [] as string[], isAside: false, redirection: undefined as string | undefined }];
  const tokens = wordsOf(script, json);
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    const current = commands.at(-1) as (typeof commands)[number];
    if (typeof token === 'string') current.words.push(token);
    else if (!('op' in token)) break;
    else if ('pattern' in token) current.words.push(`${token.pattern}${UNKNOWN}`);
    else if (/[<>]/.test(token.op)) {
      // The 2 of `2>&1`.
      if (/^[12]$/.test(`${current.words.at(-1)}`)) current.words.pop();
      const target = tokens.shift();
      if (token.op !== '>&') current.redirection = `${token.op} ${target}`;
    } else commands.push({ words: [], isAside: token.op.startsWith('|'), redirection: undefined });
  }
  return commands.filter(({ words }) => words.length > 0).map((each) => ({ ...each, text: shown(each.words) }));
}

/** `npm run build -- --quick`, `yarn build`, `node --run build` or `run-s build serve`. */
function scriptsCalledBy(
  words: string[],
  { scripts = {} }: PackageJson,
): { names: string[]; args: string[] } | undefined {
  const [program = '', ...rest] = words;
  const isScript = (name: string | undefined): name is string => !!name && Object.hasOwn(scripts, name);
  if (/^(run-s|npm-run-all)$/.test(program) && rest.every(isScript)) return { names: rest, args: [] };
  const isCall = MANAGER.test(program) || (program === 'node' && rest[0] === '--run');
  const at = rest.findIndex((word) => !QUIET_FLAG.test(word) && !/^(run|run-script|--run)$/.test(word));
  const name = rest[at];
  if (!isCall || !isScript(name)) return;
  const after = rest.slice(at + 1);
  // npm keeps the flags before `--` for itself.
  const end = after.includes('--') ? after.indexOf('--') : after.length;
  const before = after.slice(0, end).filter((word) => program !== 'npm' || !word.startsWith('-'));
  return { names: [name], args: [...before, ...after.slice(end + 1)] };
}

/** `A=1 cross-env B=2 node` gives both variables, and `node`. */
export function takeVariables(given: string[]): { env: Record<string, string>; words: string[] } {
  const [env, words] = [{} as Record<string, string>, [...given]];
  for (; words.length > 0; words.shift()) {
    const [, name, value = ''] = ASSIGNMENT.exec(`${words[0]}`) ?? [];
    if (name) env[name] = value;
    else if (!/^(cross-env|cross-env-shell|env|export|set|SET|exec)$/.test(`${words[0]}`)) break;
  }
  return { env, words };
}

/** The commands that running the script would start, in order. */
export function stepsOf(name: string, json: PackageJson, outer?: Step, args: string[] = []): Step[] {
  const scripts = [...(outer?.scripts ?? []), name];
  const script = json.scripts?.[name];
  if (typeof script !== 'string' || outer?.scripts.includes(name)) return [];
  const exported = { ...outer?.env };
  const own = commandsIn(script, json).flatMap((command, at, all) => {
    const { env, words } = takeVariables(at === all.length - 1 ? [...command.words, ...args] : command.words);
    if (words.length === 0) Object.assign(exported, env);
    const isAside = command.isAside || !!outer?.isAside;
    const redirection = command.redirection ?? outer?.redirection;
    const step: Step = { ...command, words, env: { ...exported, ...env }, scripts, isAside, redirection };
    const called = scriptsCalledBy(words, json);
    if (called) return called.names.flatMap((each) => stepsOf(each, json, step, called.args));
    return words.length > 0 ? step : [];
  });
  const around = { words: [], text: '', env: outer?.env ?? {}, scripts, isAside: true };
  return [...stepsOf(`pre${name}`, json, around), ...own, ...stepsOf(`post${name}`, json, around)];
}
