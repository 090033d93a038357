// Cuts a script of package.json into its commands, and follows `npm run` into other scripts. Nothing is ever run.
import { resolve } from 'node:path';
import { type AndOr, type Command, type PipelineNode, parse, type Redirection, type Statement } from 'unbash';
import { npmVariableOf } from '../npm-variables.js';
import type { Remark } from './remarks.js';
import { type ScriptCall, type ScriptPackage, scriptCallOf, startsServer } from './script-calls.js';
import { ASSIGNMENT, toolNamed } from './tools.js';
import { assignedValue, asWritten, expandArgument, HOME, isUnknown, type Scope } from './words.js';

/** What a command inherits from the commands and scripts before it. */
export interface Surroundings {
  package: ScriptPackage;
  /** The scripts that led here, from the first. */
  scripts: string[];
  /** The same, each with its package's folder, so that a script that calls itself ends. */
  callers: string[];
  /** Absent after a `cd` to where only a shell could tell. */
  cwd: string | undefined;
  env: Record<string, string>;
  /** The variables that npm sets for the flags that it was given. */
  config: Record<string, string>;
  /** A `hook` is a `pre` or `post` script. An `aside` only gets another's output, or runs when that fails. */
  role: 'main' | 'aside' | 'hook';
  /** The words before an `npm run` that read files of variables for it, as in `dotenv -e a.env -- npm run job`. */
  wrappers: string[];
  remarks: Remark[];
}

export interface Step extends Surroundings {
  /** None for what is more than a plain command, such as an `if`. */
  words: string[];
  /** As it is written, for messages. */
  text: string;
  /** A `;` or a `||` follows it. */
  mayFail?: boolean;
}

/** One shell, whose `cd` and variables last until it ends. */
interface Shell extends Surroundings {
  source: string;
  unexported: Record<string, string>;
  /** What `npm run name -- …` adds to the end of the script. */
  appended: string[];
  /** After `set -a`. */
  exportsAll?: boolean;
}

/** These only set variables for the command that follows, which may be an `npm run`. */
const SETS_VARIABLES = /^(cross-env|env|exec)$/;

function remarkOn(redirection: Redirection, { source }: Shell): Remark {
  const text = source.slice(redirection.pos, redirection.end);
  if (/^\d?>&\d$/.test(text))
    return { text: `joins its two streams (${text}), and the built file keeps them apart.`, isNote: true };
  if (/^\d*</.test(text))
    return {
      text: `reads its input from ${text}, and the built file does not. Give it that input where you start it.`,
    };
  const cure = text.endsWith('/dev/null') ? '--quiet-success' : '--log <file>';
  return {
    text: `sends its output to a file (${text}), and the built file does not. Add ${cure}.`,
    curedBy: ['log', 'quietSuccess'],
  };
}

function scopeOf(shell: Shell, remarks: Remark[], own: Record<string, string> = {}): Scope {
  const { env, unexported, scripts, config, package: found } = shell;
  return {
    valueOf: (name) =>
      [own, env, unexported, config].find((each) => Object.hasOwn(each, name))?.[name] ??
      npmVariableOf(name, found.json, `${scripts.at(-1)}`),
    onFallback: (text) =>
      remarks.push({
        text: `has ${text}, and the built file always takes the default. Read that variable in the program, or give the value with --arg or --env.`,
        curedBy: ['arg', 'env'],
      }),
  };
}

/** Gives false for a command that does more than change its own shell. */
function changeShell(shell: Shell, [program, ...args]: string[], own: Record<string, string>, text: string): boolean {
  const assignments = args.map((word) => ASSIGNMENT.exec(word));
  if (program === undefined && shell.exportsAll) Object.assign(shell.env, own);
  else if (program === undefined) {
    for (const [name, value] of Object.entries(own)) (name in shell.env ? shell.env : shell.unexported)[name] = value;
    shell.remarks.push({
      text: `has \`${text}\` without export, so sh does not pass it to the program. Nor does the built file.`,
      isNote: true,
    });
  } else if (program === 'export') {
    for (const [at, word] of args.entries()) {
      const [, name = word, value = shell.unexported[name]] = assignments[at] ?? [];
      if (value !== undefined) shell.env[name] = value;
    }
  } else if (/^set$/i.test(program) && args.length > 0 && assignments.every(Boolean)) {
    for (const [, name, value] of assignments as RegExpExecArray[]) shell.env[`${name}`] = `${value}`;
    shell.remarks.push({
      text: `has \`${text}\`, which sets a variable only on Windows. The built file sets it everywhere.`,
      isNote: true,
    });
  } else if (SETS_VARIABLES.test(program) && args.length > 0 && assignments.every(Boolean)) {
    shell.remarks.push({
      text: `has \`${text}\` with no command, so the program does not get that. Nor does the built file.`,
      isNote: true,
    });
  } else if (program === 'set' && args.every((word) => /^([-+][aeuxo]+|pipefail)$/.test(word))) {
    for (const word of args.filter((each) => /^[-+].*a/.test(each))) shell.exportsAll = word.startsWith('-');
  } else if (program === 'cd') {
    const [folder = HOME] = args;
    shell.cwd =
      shell.cwd && !isUnknown(folder) && !folder.startsWith(HOME) && folder !== '-'
        ? resolve(shell.cwd, folder)
        : undefined;
  } else return false;
  return true;
}

function stepsOfCall(call: ScriptCall, step: Step): Step[] {
  const config = { ...step.config };
  for (const flag of call.unknown) {
    const [, no, name = '', value = no ? '' : 'true'] = /^--?(no-)?([^=]*)(?:=(.*))?$/s.exec(flag) ?? [];
    config[`npm_config_${name.replaceAll('-', '_')}`] = value;
  }
  const remarks = call.unknown.map((flag) => ({
    text: `gives ${asWritten(flag)} to ${step.words[0]}, and not to the program. To pass it on, put it after \`--\` there.`,
    isNote: true,
  }));
  const around = { ...step, config, package: call.package, remarks: [...step.remarks, ...remarks] };
  return call.names.flatMap((name) => stepsOfScript(name, around, call.args, call.runsHooks));
}

/** The wrapper names its files from its own folder, so the script that it runs must stay there. */
function stepsBehindWrapper(step: Step): Step[] | undefined {
  const { words, cwd } = step;
  const tool = toolNamed(`${words[0]}`);
  if (!cwd || !tool?.dotenv || tool.runner) return;
  const at = words.findIndex((word) => /^(npm|pnpm|yarn)$/.test(word));
  const call = at > 0 ? scriptCallOf(words.slice(at), cwd) : undefined;
  const wrappers = [...step.wrappers, ...words.slice(0, at).filter((word) => word !== '--'), '--'];
  const steps = call && stepsOfCall(call, { ...step, words: words.slice(at), wrappers });
  return steps?.every((each) => each.cwd === cwd) ? steps : undefined;
}

function stepsOfCommand(command: Command, shell: Shell): Step[] {
  const text = shell.source.slice(command.pos, command.end);
  const remarks = command.redirects.map((each) => remarkOn(each, shell));
  const own: Record<string, string> = {};
  for (const each of command.prefix)
    if (each.type === 'Assignment') own[each.name] = assignedValue(each, scopeOf(shell, remarks, own));
  const scope = scopeOf(shell, remarks);
  const words = [...(command.name ? [command.name] : []), ...command.args].flatMap((each) =>
    each.type === 'Word'
      ? expandArgument(each, { ...scope, assigned: ASSIGNMENT.exec(each.text)?.[1] })
      : `${each.name}=${assignedValue(each, scope)}`,
  );
  if (command.end === shell.source.trimEnd().length) words.push(...shell.appended.splice(0));
  if (changeShell(shell, words, own, text)) return [];

  const step: Step = { ...shell, words, text, env: { ...shell.env, ...own }, remarks: [...shell.remarks, ...remarks] };
  const at = words.findIndex((word, nth) => !SETS_VARIABLES.test(word) && !(nth > 0 && ASSIGNMENT.test(word)));
  const call = shell.cwd && at >= 0 ? scriptCallOf(words.slice(at), shell.cwd) : undefined;
  if (!call) return stepsBehindWrapper(step) ?? [step];
  for (const [, name, value] of words.slice(0, at).map((word) => ASSIGNMENT.exec(word) ?? []))
    if (name) step.env[name] = `${value}`;
  return stepsOfCall(call, { ...step, words: words.slice(at) });
}

const subshellOf = (shell: Shell, changes: Partial<Shell> = {}): Shell => ({
  ...shell,
  env: { ...shell.env },
  unexported: { ...shell.unexported },
  remarks: [...shell.remarks],
  ...changes,
});

const asideOf = (shell: Shell): Shell => subshellOf(shell, shell.role === 'main' ? { role: 'aside' } : {});

const asFallible = (step: Step): Step => ({ ...step, mayFail: true });

function stepsOfNode(node: PipelineNode | AndOr, shell: Shell): Step[] {
  switch (node.type) {
    case 'Command':
      return stepsOfCommand(node, shell);
    case 'AndOr':
      return node.commands.flatMap((each, at) => {
        const steps = stepsOfNode(each, node.operators[at - 1] === '||' ? asideOf(shell) : shell);
        return node.operators.includes('||', at) ? steps.map(asFallible) : steps;
      });
    case 'Pipeline':
      if (node.prefixes.some(({ type }) => type !== 'Time')) break;
      return node.commands.flatMap((each, at) => stepsOfNode(each, at > 0 ? asideOf(shell) : subshellOf(shell)));
    case 'Subshell':
      return stepsOfStatements(node.body.commands, subshellOf(shell));
    case 'BraceGroup':
      return stepsOfStatements(node.body.commands, shell);
    case 'Redirected': {
      const remarks = [...shell.remarks, ...node.redirects.map((each) => remarkOn(each, shell))];
      return stepsOfNode(node.command, subshellOf(shell, { remarks }));
    }
  }
  return [{ ...shell, words: [], text: shell.source.slice(node.pos, node.end) }];
}

const IN_BACKGROUND: Remark = {
  text: 'starts its program in the background, and the built file runs until the program ends.',
  isNote: true,
};

const stepsOfStatements = (statements: readonly Statement[], shell: Shell): Step[] =>
  statements.flatMap(({ command, background }, at) => {
    // In `set A=1 & node job.js`, which is written for Windows, `&` only means "and then".
    const isForWindows = command.type === 'Command' && /^set$/i.test(`${command.name?.value}`);
    if (background && !isForWindows)
      return stepsOfNode(command, subshellOf(shell, { remarks: [...shell.remarks, IN_BACKGROUND] }));
    const steps = stepsOfNode(command, shell);
    return at < statements.length - 1 ? steps.map(asFallible) : steps;
  });

function stepsOfText(source: string, name: string, around: Surroundings, args: string[]): Step[] {
  const base = { ...around, scripts: [...around.scripts, name], cwd: around.package.folder };
  const shell = subshellOf({ ...base, source, unexported: {}, appended: [...args], exportsAll: false });
  const { commands, errors } = parse(source);
  if (errors?.length) return [{ ...shell, words: [], text: source }];
  const steps = stepsOfStatements(commands, shell);
  // After a comment or a `;`, what npm has appended is no argument of the last command.
  const lost = shell.appended.map(asWritten).join(' ');
  const remark = {
    text: `passes ${lost} to the script "${name}", whose last command does not get it. Give the program's arguments with --arg.`,
    curedBy: ['arg'],
  };
  return lost ? steps.map((step) => ({ ...step, remarks: [...step.remarks, remark] })) : steps;
}

function stepsOfScript(name: string, outer: Surroundings, args: string[], runsHooks: boolean): Step[] {
  const id = `${outer.package.folder} ${name}`;
  const around = { ...outer, callers: [...outer.callers, id] };
  const { scripts: texts = {} } = around.package.json;
  const source = texts[name] ?? (name === 'start' && startsServer(around.package) ? 'node server.js' : undefined);
  if (typeof source !== 'string' || outer.callers.includes(id)) return [];
  const hook = (prefix: string): Step[] => {
    const text = runsHooks && texts[prefix + name];
    const inHook: Surroundings = { ...around, scripts: [...around.scripts, name], role: 'hook' };
    return typeof text === 'string' ? stepsOfText(text, prefix + name, inHook, []) : [];
  };
  return [...hook('pre'), ...stepsOfText(source, name, around, args), ...hook('post')];
}

/** The commands that running the script would start, in order. */
export const stepsOf = (name: string, found: ScriptPackage): Step[] =>
  stepsOfScript(
    name,
    {
      package: found,
      scripts: [],
      callers: [],
      cwd: found.folder,
      env: {},
      config: {},
      role: 'main',
      wrappers: [],
      remarks: [],
    },
    [],
    true,
  );
