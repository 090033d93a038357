// Whether the real `npm run` may start a script. It may if that runs nothing but the program, with the user's arguments.
// The script is parsed here again, so that a fault in the build's reading cannot start a step that deploys or deletes.
import { basename } from 'node:path';
import { type Command, parse, type Word } from 'unbash';
import { isScript } from '../../project/files.js';

/** They keep npm from the network, and from leaving files that would count as the program's. */
export const QUIET_NPM = ['--no-update-notifier', '--logs-max=0'];

export interface NpmRun {
  /** package.json's scripts, less the assignments of the variables that are overruled. */
  scripts: Record<string, string>;
  /** How many `--` must come before the user's arguments, since npm and dotenv-cli take flags for their own. */
  separators: number;
}

/** Completes "the script …". */
export interface Obstacle {
  obstacle: string;
}

export interface Surroundings {
  scripts: Record<string, string>;
  isInstalled(program: string): boolean;
  /** The variables for which the environment has the last word, as it has in the built file. */
  isOverruled(name: string): boolean;
}

const SEVERAL_STEPS = 'has several steps';
const WATCHER = /^(nodemon|node-dev|ts-node-dev|tsnd|--watch(-path)?(=.*)?|--hot)$/;
const RUNNER = /^(node|nodejs|tsx|ts-node(-esm|-script|-transpile-only)?|bun|zx|esno)$/;
const WRAPPER = /^(cross-env|env|exec|dotenv|dotenvx|env-cmd|npx|npm)$/;
/** These run scripts in ways of their own: with `pre` and `post`, side by side, or through a second shell. */
const OTHER_LAUNCHER = /^(pnpm|pnpx|yarn|bunx|run-s|run-p|npm-run-all|concurrently|cross-env-shell|sh|bash)$/;

const runsCommands = ({ text }: Word): boolean => /\$\(|`/.test(text);

function onlyCommandIn(text: string): Command | Obstacle {
  const { commands, errors } = parse(text);
  const [{ command, background } = { command: undefined, background: false }, ...more] = commands;
  if (errors?.length || more.length > 0 || background || command?.type !== 'Command')
    return { obstacle: SEVERAL_STEPS };
  if (command.redirects.length > 0) return { obstacle: 'redirects its input or output' };
  const values = [...command.prefix, ...command.args].map((each) => (each.type === 'Assignment' ? each.value : each));
  return values.some((each) => each.type !== 'Word' || runsCommands(each)) ? { obstacle: SEVERAL_STEPS } : command;
}

/** Also drops a closing `;` or comment, after which npm would add the arguments. */
function withoutOverruled(text: string, command: Command, wrapping: number, { isOverruled }: Surroundings): string {
  const assignments = [...command.prefix, ...command.args.slice(0, Math.max(wrapping - 1, 0))].filter((each) => {
    const [, name] = /^["']?(\w+)=/.exec(text.slice(each.pos, each.end)) ?? [];
    return name && isOverruled(name) && !/(^|\s)(-v|--env)\s+$/.test(text.slice(0, each.pos));
  });
  return assignments.reduceRight(
    (rest, { pos, end }) => rest.slice(0, pos) + rest.slice(end),
    text.slice(0, command.end),
  );
}

export function planNpmRun(name: string, surroundings: Surroundings, callers: string[] = []): NpmRun | Obstacle {
  const { scripts, isInstalled } = surroundings;
  const text = scripts[name];
  if (typeof text !== 'string' || callers.includes(name)) return { obstacle: 'does not exist' };
  const command = onlyCommandIn(text);
  if ('obstacle' in command) return command;
  const words = [command.name, ...command.args].map((each) => (each?.type === 'Word' ? each.value : `${each?.text}`));
  const programs = words.map((word) => basename(word));
  const at = programs.findIndex((program) => RUNNER.test(program) || WATCHER.test(program));
  const before = at < 0 ? programs : programs.slice(0, at);
  const other = before.find((program) => OTHER_LAUNCHER.test(program));
  if (other) return { obstacle: `starts its program through ${other}` };
  const absent = words.slice(0, before.length + 1).find((word, nth) => {
    const isProgram = nth === 0 || nth === at || WRAPPER.test(basename(word));
    return isProgram && word !== 'exec' && !isInstalled(word);
  });
  const afterRunner = at < 0 ? [] : words.slice(at + 1);
  const entryAt = afterRunner.findIndex((word) => isScript(word));
  const runnersFlags = entryAt < 0 ? afterRunner : afterRunner.slice(0, entryAt);
  if ([`${programs[at]}`, ...runnersFlags].some((word) => WATCHER.test(word)) || afterRunner[0] === 'watch')
    return { obstacle: 'watches for changes' };
  if (absent) return { obstacle: `needs ${absent}, which is not installed` };
  if (/^(--run|run)$/.test(`${afterRunner[0]}`) && Object.hasOwn(scripts, `${afterRunner[1]}`))
    return { obstacle: `starts its program through ${programs[at]} ${afterRunner[0]}` };

  const takers = before.filter((program) => /^(npm|dotenv|dotenvx)$/.test(program)).length;
  const separators = Math.max(takers - words.filter((word) => word === '--').length, 0);
  const edited = { ...scripts, [name]: withoutOverruled(text, command, before.length, surroundings) };
  const called = words
    .slice(programs.indexOf('npm') + 1)
    .filter((word) => !/^(run|run-script|-s|--silent)$/.test(word));
  if (!before.includes('npm') || /^(exec|x)$/.test(`${called[0]}`)) return { scripts: edited, separators };
  if (called.length > 1 && called[1] !== '--') return { obstacle: 'gives npm flags of its own' };
  const inner = planNpmRun(`${called[0]}`, { ...surroundings, scripts: edited }, [...callers, name]);
  return 'obstacle' in inner ? inner : { scripts: inner.scripts, separators: separators + inner.separators };
}
