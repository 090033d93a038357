// What one command of a script does, if it starts a JavaScript or TypeScript program.
import { basename, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { ZX_GLOBALS } from '../../project/node-flags.js';
import { readText } from '../../project/read-text.js';
import { readNodeFlag, takesValue } from './node-words.js';
import type { Remark } from './remarks.js';
import type { Step } from './steps.js';
import { ASSIGNMENT, type Meaning, meaningOf, type Tool, toolNamed } from './tools.js';
import { asWritten, isUnknown, lastCommandIn, wordsIn } from './words.js';

export interface EnvFile {
  path: string;
  /** The name of the tool that reads it. */
  tool: string;
  isOptional: boolean;
  /** It wins over a variable that the script sets. */
  overrides: boolean;
}

export interface Launch {
  runner: NonNullable<Tool['runner']>;
  entry: string;
  args: string[];
  env: Record<string, string>;
  nodeFlags: string[];
  /** A later one wins. */
  dotenvs: EnvFile[];
  tsconfig?: string;
  remarks: Remark[];
}

type Draft = Omit<Launch, 'runner' | 'entry' | 'args'>;

interface Flag {
  name: string;
  value: string | undefined;
  meaning: Meaning | 'node' | 'unknown' | 'swallowed';
}

/** With one of these Node starts no file. */
const RUNS_NO_FILE = /^(-[epciv]|--(eval|print|test|check|version|run))$/;
const BY_HAND = 'If the program needs what it does, give that with --env, --dotenv, --node-flag or --arg.';

function takeFlag(words: string[], tool: Tool): Flag {
  const word = `${words.shift()}`;
  const [, name = word, attached] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
  const known = meaningOf(tool, name);
  const hasStage =
    known?.meaning === 'cascade' &&
    !!words[0] &&
    (words[1] === '--' || !!words[1]?.startsWith('-')) &&
    !toolNamed(words[0]) &&
    words[0] !== '--';
  const hasValue = known
    ? known.takesValue || hasStage
    : tool.passesFlagsOn && attached === undefined && takesValue(name, words[0]);
  return {
    name,
    value: attached ?? (hasValue ? words.shift() : undefined),
    meaning: known?.meaning ?? (tool.passesFlagsOn ? 'node' : 'unknown'),
  };
}

/** Takes a tool's own words from the front, and gives its flags. */
function takeOwnWords(words: string[], tool: Tool, env: Draft['env']): Flag[] {
  const flags: Flag[] = [];
  const subcommands = new Set(tool.subcommands);
  for (let word = words[0]; word !== undefined; word = words[0]) {
    const [, name, value = ''] = (tool.takesAssignments && ASSIGNMENT.exec(word)) || [];
    if (word.startsWith('-') && word !== '--') {
      flags.push(takeFlag(words, tool));
      continue;
    }
    if (!name && word !== '--' && !subcommands.has(word)) break;
    words.shift();
    if (word === '--') return flags;
    if (name) env[name] = value;
    subcommands.clear();
  }
  return tool.takesLateFlags ? [...flags, ...takeLateFlags(words, tool)] : flags;
}

/**
 * nodemon takes the flags that it knows from among the program's arguments. `dotenv node job.js --dry-run` takes them
 * all, which its author cannot have meant, so those stay with the program and are reported.
 */
function takeLateFlags(words: string[], tool: Tool): Flag[] {
  const [rest, flags] = [words.splice(0), [] as Flag[]];
  for (let word = rest[0]; word !== undefined && word !== '--'; word = rest[0]) {
    if (tool.runner && meaningOf(tool, `${word.split('=')[0]}`)) flags.push(takeFlag(rest, tool));
    else words.push(...rest.splice(0, 1));
    if (!tool.runner && word.startsWith('-')) flags.push({ name: word, value: undefined, meaning: 'swallowed' });
  }
  words.push(...rest.slice(1));
  return flags;
}

/** The files that a wrapper reads, the weakest first. */
function envFilesOf(name: string, { dotenv, runner }: Tool, flags: Flag[]): EnvFile[] {
  const withMeaning = (meaning: Meaning): Flag[] => flags.filter((flag) => flag.meaning === meaning);
  const named = withMeaning('dotenv').map(({ value }) => `${value}`);
  if (!dotenv || (named.length === 0 && runner)) return [];
  const [cascade] = withMeaning('cascade');
  const stages = cascade?.value
    ? [`.${cascade.value}.local`, '.local', `.${cascade.value}`, '']
    : cascade
      ? ['.local', '']
      : [''];
  const paths = (named.length > 0 ? named : ['.env']).flatMap((path) => stages.map((ending) => path + ending));
  const isOverriding = withMeaning('override').length > 0;
  const overrides = isOverriding || (!!dotenv.overrides && withMeaning('keep').length === 0);
  // A file that the script names is meant to be there, though the tool would not mind.
  const mayReadOthers = withMeaning('unsupported').length > 0;
  const isOptional = (path: string): boolean => (!!dotenv.isOptional || mayReadOthers) && !named.includes(path);
  const ordered = dotenv.wins === 'first' && !isOverriding ? paths.reverse() : paths;
  return ordered.map((path) => ({ path, tool: name, isOptional: isOptional(path), overrides }));
}

/** A tool further in finds the variables of those around it set already. */
function addEnvFiles(draft: Draft, files: EnvFile[]): void {
  draft.dotenvs = files[0]?.overrides ? [...draft.dotenvs, ...files] : [...files, ...draft.dotenvs];
}

function applyNodeFlags(draft: Draft, flags: Flag[], tool: string): void {
  const isEnvFile = ({ name }: Flag): boolean => name.startsWith('--env-file');
  const files = flags
    .filter(isEnvFile)
    .map(({ name, value }) => ({ path: `${value}`, tool, isOptional: name !== '--env-file', overrides: false }));
  addEnvFiles(draft, files);
  for (const { name, value } of flags.filter((flag) => !isEnvFile(flag))) {
    const { kept, remark } = readNodeFlag(name, value);
    if (kept) draft.nodeFlags.push(kept);
    if (remark) draft.remarks.push(remark);
  }
}

function applyFlags(draft: Draft, name: string, tool: Tool, flags: Flag[]): void {
  addEnvFiles(draft, envFilesOf(name, tool, flags));
  const forNode = flags.flatMap((flag): Flag[] => {
    if (flag.meaning === 'require' || flag.meaning === 'import') return [{ ...flag, name: `--${flag.meaning}` }];
    return flag.meaning === 'node' ? [flag] : [];
  });
  applyNodeFlags(draft, forNode, tool.runner === 'bun' ? 'bun' : 'node');
  for (const { name: flag, value, meaning } of flags) {
    const [, variable, assigned = ''] = (meaning === 'variable' && ASSIGNMENT.exec(`${value}`)) || [];
    const written = asWritten([flag, value ?? []].flat().join(' '));
    if (variable) draft.env[variable] = assigned;
    else if (meaning === 'swallowed')
      draft.remarks.push({
        text: `has no \`--\` after ${name}, which therefore takes ${written} for itself. The built file passes it on. Put \`--\` before the command there.`,
      });
    else if (meaning === 'tsconfig') draft.tsconfig = value;
    else if (meaning === 'unsupported' || meaning === 'unknown') {
      const problem =
        meaning === 'unknown' ? 'which polyglot does not know as its flag' : 'which a built file cannot repeat';
      draft.remarks.push({
        text: `gives ${name} ${written}, ${problem}. ${BY_HAND}`,
        curedBy: ['env', 'dotenv', 'nodeFlag', 'arg', 'tsconfig'],
      });
    }
  }
}

/** It stays a variable, so that it reaches the Nodes that the program starts. Only a preload must be embedded. */
function readNodeOptions(draft: Draft): void {
  const { NODE_OPTIONS: text } = draft.env;
  if (text === undefined || isUnknown(text)) return;
  const words = (text.match(/("[^"]*"|[^\s"])+/g) ?? []).map((word) => word.replaceAll('"', ''));
  const inner: Draft = { ...draft, nodeFlags: [] };
  const flags = takeOwnWords(words, toolNamed('node') as Tool, {});
  applyNodeFlags(inner, flags, 'node');
  const isForBuild = (flag: string): boolean => /^(-C|--(require|import|conditions))=/.test(flag);
  const kept = inner.nodeFlags.filter((flag) => !/^--(require|import)=/.test(flag));
  draft.nodeFlags.unshift(...inner.nodeFlags.filter(isForBuild));
  if (kept.length < flags.length)
    draft.env.NODE_OPTIONS = kept.map((flag) => flag.replace(/=(.*\s.*)/s, '="$1"')).join(' ');
  if (kept.length === 0) delete draft.env.NODE_OPTIONS;
}

interface NodemonSettings {
  exec?: string;
  script?: string;
  env?: Record<string, unknown>;
  args?: string[];
  nodeArgs?: string[];
  execMap?: Record<string, string>;
}

/** The command that nodemon runs. `words` are its entry and arguments. */
function commandOfNodemon(draft: Draft, flags: Flag[], words: string[], { cwd = '', package: found }: Step): string[] {
  const givenFor = (meaning: Meaning): string | undefined => flags.findLast((flag) => flag.meaning === meaning)?.value;
  const file = resolve(cwd, givenFor('config') ?? 'nodemon.json');
  const inManifest = cwd === found.folder ? Object(found.json).nodemonConfig : undefined;
  const settings: NodemonSettings = attempt(() => JSON.parse(readText(file, true))) ?? inManifest ?? {};
  for (const [name, value] of Object.entries(settings.env ?? {})) draft.env[name] = `${value}`;
  const exec = givenFor('exec') ?? settings.exec ?? settings.execMap?.[`${words[0]?.split('.').at(-1)}`];
  const byDefault = /\.ts$/.test(`${words[0]}`) ? 'ts-node' : 'node';
  const entry = words.length > 0 || exec ? words : [settings.script ?? '.'];
  const command = exec ? (wordsIn(lastCommandIn(exec)) ?? []) : [byDefault];
  if (exec && !wordsIn(exec))
    draft.remarks.push({
      text: `has nodemon run \`${exec}\`, and the built file runs only the last command of that. Name any other file with --before.`,
      curedBy: ['before'],
    });
  const nodeArgs = command[0] === 'node' ? (settings.nodeArgs ?? []) : [];
  const withEnv = ASSIGNMENT.test(`${command[0]}`) ? ['env', ...command] : command;
  return [...withEnv.slice(0, 1), ...nodeArgs, ...withEnv.slice(1), ...entry, ...(settings.args ?? [])];
}

function launchFrom(words: string[], draft: Draft, step: Step): Launch | undefined {
  const name = basename(words.shift() ?? '').replace(/(?<=.)@.*/, '');
  const tool = toolNamed(name);
  if (!tool) return;
  const flags = takeOwnWords(words, tool, draft.env);
  applyFlags(draft, name, tool, flags);
  const { runner } = tool;
  if (runner === 'nodemon') {
    const command = commandOfNodemon(draft, flags, words, step);
    return command.includes(name) ? undefined : launchFrom(command, draft, step);
  }
  if (!runner) return launchFrom(words, draft, step);
  const [entry, ...args] = words;
  if (
    !entry ||
    flags.some(({ name, meaning }) => (meaning === 'node' || meaning === 'unknown') && RUNS_NO_FILE.test(name))
  )
    return;
  if (runner === 'zx') draft.nodeFlags.push(`--import=${ZX_GLOBALS}`);
  if (runner === 'bun' && !flags.some(({ name }) => name.startsWith('--env-file'))) {
    const paths = ['.env', ...(draft.env.NODE_ENV ? [`.env.${draft.env.NODE_ENV}`] : []), '.env.local'];
    addEnvFiles(
      draft,
      paths.map((path) => ({ path, tool: 'bun', isOptional: true, overrides: false })),
    );
  }
  readNodeOptions(draft);
  const folder = flags.findLast(({ meaning }) => meaning === 'folder')?.value;
  return { ...draft, runner, entry: folder && !entry.startsWith('/') ? join(folder, entry) : entry, args };
}

/** Gives nothing for a command that starts no such program. */
export const launchOf = (step: Step): Launch | undefined =>
  launchFrom(
    [...step.wrappers, ...step.words],
    { env: { ...step.env }, nodeFlags: [], dotenvs: [], remarks: [...step.remarks] },
    step,
  );
