// `polyglot build src/index.ts` is `node src/index.ts`. Where `npm start` would differ, one warning says how.
import { resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { Warning } from '../options/polyglot-error.js';
import { pathsAboveExecutable, warnOfClimbing } from '../plan/advice/file-warnings.js';
import type { Plan } from '../plan/plan.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { ownCodeOf } from './after-plan.js';
import { asWord } from './equivalent-command.js';
import { npmVariablesIn } from './npm-variables.js';
import { readScript, type Script } from './read-script.js';
import { sortVariables } from './script-build.js';

/** The flags that would give the build what the script gives its program. */
function flagsLacking(plan: Plan, script: Script): string[] {
  const { options, project } = plan.context;
  const { plain, secret } = sortVariables(script);
  const isSet = ([name]: [string, string]): boolean => name in { ...options.env, ...options.requireEnv };
  const ofNpm = project.json.scripts?.start ? Object.entries(npmVariablesIn(ownCodeOf(plan), script.npm)) : [];
  const given = [
    ...options.nodeFlags.plain,
    ...options.nodeFlags.preloads.map(({ flag, specifier }) => `${flag}=${specifier}`),
  ];
  const nameOf = (flag: string): string => `${flag.split('=')[0]}`;
  const hasDotenv = options.dotenv || given.some((flag) => flag.startsWith('--env-file'));
  return [
    ...[...plain, ...ofNpm]
      .filter((each) => !isSet(each) && !(each[0] === 'NODE_OPTIONS' && given.length > 0))
      .map(([name, value]) => `--env ${asWord(`${name}=${value}`)}`),
    ...secret.filter((each) => !isSet(each)).map(([name]) => `--require-env ${name}`),
    ...(hasDotenv ? [] : script.dotenvs.filter(({ isOptional }, at) => !isOptional || at === 0).slice(-1)).map(
      ({ path }) => `--dotenv ${asWord(path)}`,
    ),
    ...script.nodeFlags
      .filter((flag) => !given.map(nameOf).includes(nameOf(flag)))
      .map((flag) => `--node-flag=${asWord(flag)}`),
    ...(options.arg ? [] : script.args).map((arg) => `--arg=${asWord(arg)}`),
  ];
}

/** Gives the plan's warnings, with that one in place of the one about paths above the executable. */
export function withOfferOfBareBuild(plan: Plan): Warning[] {
  const { context, selection, usedPaths, warnings } = plan;
  const { project } = context;
  const script = attempt(() => readScript('start', project.json, project.folder));
  const started = script && resolve(project.folder, script.entry);
  if (!script || !started || ![started, sourceOfCompiled(started, project.folder)].includes(project.entry))
    return warnings;
  const lacking = flagsLacking(plan, script);
  const [above, ...moreAbove] = pathsAboveExecutable(context, selection, usedPaths);
  if (lacking.length === 0 && !above) return warnings;
  const subject = moreAbove.length > 0 ? `${above} and ${moreAbove.length} more lie` : `${above} lies`;
  const faults = [
    above && `${subject} above the executable's folder, among other people's files.`,
    lacking.length > 0 && '`npm start` gives this program variables or flags that this build lacks.',
  ];
  const bare = project.json.polyglot ? 'polyglot build --script start' : 'polyglot build';
  const flags = [...(above ? ['--data-dir .'] : []), ...lacking].join(' ');
  const message = `${faults.filter(Boolean).join(' ')} Run \`${bare}\` with no entry to get what \`npm start\` runs, or add ${flags}`;
  const climbing = warnOfClimbing(context, selection, usedPaths)[0]?.message;
  return [{ message }, ...warnings.filter((each) => each.message !== climbing)];
}
