// What one command of a script does, if it starts a JavaScript or TypeScript program.
import { basename } from 'node:path';
import { isCompilerName } from '../contract/start.js';
import { ASSIGNMENT, takeVariables } from './steps.js';

export interface Launch {
  /** `node`, `tsx`, `ts-node`, `nodemon` or `bun`. */
  runner: string;
  /** As it is written. Absent where nodemon is left to find it. */
  entry?: string;
  args: string[];
  env: Record<string, string>;
  nodeFlags: string[];
  /** Files of variables. A later one wins. */
  dotenvs: string[];
  tsconfig?: string;
}

type Flag = [flag: string, value?: string];

const RUNNER = /^(node|nodejs|tsx|ts-node|ts-node-(esm|dev|script|transpile-only)|tsnd|nodemon|bun)$/;
/** These only find a program, or take its name from a package. */
const FINDER = /^(npx|bunx|pnpx|npm|pnpm|yarn)$/;
const FINDERS_WORD = /^(exec|dlx|run|x|--|-y|--yes|-s|--silent)$/;
const NODE_FLAG_WITH_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|watch-path|title|disable-warning|dns-result-order|unhandled-rejections|icu-data-dir|openssl-config))$/;
const RUNNERS_FLAG_WITH_VALUE =
  /^(-[wiePOIDx]|--(tsconfig|project|ext|ignore|ignore-watch|include|exclude|delay|signal|config|exec|compiler-options|compilerOptions|compiler|preload))$/;
/** These serve a checkout: they watch, debug or compile its sources. */
const FOR_CHECKOUT =
  /^--(watch|inspect|debug|(no-)?experimental-(strip-types|transform-types|modules|json-modules|top-level-await|specifier-resolution)|es-module-specifier-resolution)/;

/** Takes the flags from the front of `words`, each with its value. */
function takeFlags(words: string[], hasValue: (flag: string) => boolean): Flag[] {
  const flags: Flag[] = [];
  while (words[0]?.startsWith('-')) {
    const word = `${words.shift()}`;
    if (word === '--') break;
    const [, flag = word, attached] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    flags.push([flag, attached ?? (hasValue(flag) ? words.shift() : undefined)]);
  }
  return flags;
}

function addFlag(launch: Launch, runner: string, [flag, value]: Flag): void {
  const isNodes = runner === 'node' || (flag.startsWith('--') && process.allowedNodeEnvironmentFlags.has(flag));
  if (flag.startsWith('--env-file')) launch.dotenvs.push(`${value}`);
  else if (/^(-P|--tsconfig|--project)$/.test(flag)) launch.tsconfig = value;
  else if (FOR_CHECKOUT.test(flag) || isCompilerName(value ?? '')) return;
  else if (/^(-r|--preload)$/.test(flag)) launch.nodeFlags.push(`${flag === '-r' ? '--require' : '--import'}=${value}`);
  else if (isNodes) launch.nodeFlags.push(value === undefined ? flag : `${flag}=${value}`);
}

/** `dotenv -e a.env -e b.env -- node`, where the first file wins, and its like. Takes its words from the front. */
function takeDotenvCommand(words: string[], launch: Launch): void {
  const program = words.shift();
  if (words[0] === 'run') words.shift();
  const flags = takeFlags(words, (flag) => /^(-[efv]|--(file|env-file|env))$/.test(flag));
  const files = flags.flatMap(([flag, value]) =>
    /^(-[ef]|--(env-)?file)$/.test(flag) && !value?.includes('=') ? `${value}` : [],
  );
  for (const [, assignment] of flags) {
    const [, name, value = ''] = ASSIGNMENT.exec(assignment ?? '') ?? [];
    if (name) launch.env[name] = value;
  }
  const cascade = flags.some(([flag]) => flag === '-c') && program === 'dotenv';
  const stage = cascade && words[1] === '--' ? words.splice(0, 2)[0] : undefined;
  const usual = ['.env', ...(stage ? [`.env.${stage}`] : []), ...(cascade ? ['.env.local'] : [])];
  launch.dotenvs.push(...(files.length > 0 ? files.reverse() : usual));
}

/** Gives nothing for a command that starts no such program. */
export function launchOf(given: string[], inherited: Record<string, string>): Launch | undefined {
  const launch: Launch = { runner: '', args: [], env: { ...inherited }, nodeFlags: [], dotenvs: [] };
  let words = [...given];
  while (!launch.runner) {
    const taken = takeVariables(words);
    Object.assign(launch.env, taken.env);
    words = taken.words;
    const program = basename(words[0] ?? '');
    if (/^(dotenv|dotenvx|env-cmd)$/.test(program)) takeDotenvCommand(words, launch);
    else if (RUNNER.test(program))
      launch.runner = program.replace(/^nodejs$/, 'node').replace(/^ts-node-.*|^tsnd$/, 'ts-node');
    else if (!FINDER.test(program)) return;
    else
      do words.shift();
      while (FINDERS_WORD.test(`${words[0]}`));
  }
  words.shift();
  const { runner } = launch;
  const hasValue = (flag: string): boolean =>
    NODE_FLAG_WITH_VALUE.test(flag) ||
    (runner !== 'node' && RUNNERS_FLAG_WITH_VALUE.test(flag)) ||
    (runner === 'nodemon' && flag === '--watch');
  const flags = takeFlags(words, hasValue);
  if ((runner === 'tsx' && words[0] === 'watch') || (runner === 'bun' && words[0] === 'run')) words.shift();
  flags.push(...takeFlags(words, hasValue));
  const entry = words.shift();
  // nodemon takes its own flags after the program's name too.
  if (runner === 'nodemon' && /^(-[wiex]|--(watch|ignore|ext|exec|delay))$/.test(`${words[0]}`))
    flags.push(...takeFlags(words, hasValue));
  if (runner !== 'nodemon' && (!entry || flags.some(([flag]) => /^(-[ep]|--(eval|print|test))$/.test(flag)))) return;

  const options = launch.env.NODE_OPTIONS?.split(/\s+/).filter(Boolean) ?? [];
  for (const flag of takeFlags(options, (each) => NODE_FLAG_WITH_VALUE.test(each))) addFlag(launch, 'node', flag);
  delete launch.env.NODE_OPTIONS;
  const [, exec] = flags.find(([flag]) => flag === '-x' || flag === '--exec') ?? [];
  if (exec) {
    const inner = launchOf([...exec.split(/\s+/), ...(entry ? [entry] : []), ...words], launch.env);
    return (
      inner && {
        ...inner,
        dotenvs: [...launch.dotenvs, ...inner.dotenvs],
        nodeFlags: [...launch.nodeFlags, ...inner.nodeFlags],
      }
    );
  }
  for (const flag of flags) addFlag(launch, runner, flag);
  // Bun reads it unasked.
  if (runner === 'bun' && launch.dotenvs.length === 0) launch.dotenvs.push('.env');
  return { ...launch, entry, args: runner === 'nodemon' ? words.filter((word) => word !== '--') : words };
}
