// How to run a step of a script that is not its program, and what is still different then.
import { relative, resolve } from 'node:path';
import { displayPath } from '../project/read-text.js';
import { stepFrom, writeBefore } from './before.js';
import { asWord } from './equivalent-command.js';
import type { Launch } from './reading/launch.js';
import type { Remark } from './reading/remarks.js';
import type { Step } from './reading/steps.js';
import { asWritten, isUnknown } from './reading/words.js';

interface Started {
  step: Step;
  launch: Launch;
}

/** The env files that only the step reads. */
const ownEnvFilesOf = ({ launch }: Started, program: Started): string[] =>
  launch.dotenvs
    .map(({ path }) => asWritten(path))
    .filter((path) => !program.launch.dotenvs.some((each) => each.path === path));

/** `--dotenv` names one file, and replaces the program's. */
const isCuredByDotenv = (other: Started, program: Started): boolean =>
  ownEnvFilesOf(other, program).length === 1 && program.launch.dotenvs.length === 0;

/** A file of `--before` gets what the program gets, so the step's own settings become the job's. */
function flagsFor(other: Started, program: Started): string[] {
  const { step, launch } = other;
  const fromRoot = (path: string): string => relative(step.package.folder, resolve(`${step.cwd}`, path));
  const variables = Object.entries(launch.env).filter(
    ([name, value]) => !(name in program.launch.env) && !isUnknown(value),
  );
  const nodeFlags = launch.nodeFlags.filter((flag) => !program.launch.nodeFlags.includes(flag));
  const envFiles = isCuredByDotenv(other, program) ? ownEnvFilesOf(other, program) : [];
  return [
    ...variables.map(([name, value]) => `--env ${asWord(asWritten(`${name}=${value}`))}`),
    ...nodeFlags.map((flag) => `--node-flag=${asWord(flag)}`),
    ...envFiles.map((path) => `--dotenv ${asWord(path.startsWith('/') ? path : fromRoot(path))}`),
  ];
}

/** The flags that run `file` first, and the command that builds it as a job of its own. */
export function curesFor(
  file: string,
  other: Started,
  program: Started,
): { file: string; flag: string; build: string } {
  const { args } = other.launch;
  const path = asWord(displayPath(file));
  const ownArgs = args.map((arg) => ` --arg=${asWord(asWritten(arg))}`).join('');
  return {
    file,
    flag: [`--before ${asWord(writeBefore(stepFrom(displayPath(file), args)))}`, ...flagsFor(other, program)].join(' '),
    build: `polyglot build ${path} --data-dir . --chdir . --include-tracked${ownArgs}`,
  };
}

/** No flag answers these, so they stay once the step has its `--before`. */
export function notesOnRunningFirst(other: Started, program: Started): Remark[] {
  const { text, cwd, mayFail } = other.step;
  const envFiles = isCuredByDotenv(other, program) ? [] : ownEnvFilesOf(other, program);
  return [
    mayFail && `goes on if \`${text}\` fails. With --before a failure ends the run, so have that file exit with 0.`,
    cwd !== program.step.cwd &&
      `runs \`${text}\` in another directory than its program. With --before it starts in the program's, so have it call process.chdir.`,
    envFiles.length > 0 &&
      `gives \`${text}\` the variables of ${envFiles.join(', ')}. With --before it gets only the program's, so have it call process.loadEnvFile.`,
  ].flatMap((note) => (note ? { text: note, isNote: true } : []));
}
