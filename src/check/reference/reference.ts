// The unbundled program that a built file stands in for, ready to run.
import { basename, join, relative } from 'node:path';
import { shellQuote } from '../../contract/shell-quote.js';
import { isWithin } from '../../project/files.js';
import { variablesIn } from '../../scripts/env-files.js';
import type { Script } from '../../scripts/read-script.js';
import type { Deployment } from '../deployment.js';
import type { Setup } from '../run.js';
import { copyTo } from '../sandbox/copier.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Subject } from '../subject.js';
import { directStart } from './direct-start.js';
import type { ProjectCopy } from './project-copy.js';
import { addReferenceFiles } from './reference-files.js';
import { type ScriptStart, scriptStart } from './script-start.js';

export interface Reference extends Setup {
  /** What it is, and what runs it. */
  title: string;
  /** Where the real npm or git was not asked. */
  notes: string[];
  /** What may explain a difference. */
  hints: string[];
}

async function entryStart(subject: Subject, sandbox: Sandbox, copy: ProjectCopy, args: string[]): Promise<ScriptStart> {
  const { settings = {} } = subject.manifest;
  const dotenv = subject.supplies.find(({ outside }) => outside === settings.dotenv)?.source;
  const start = await directStart(subject, sandbox, copy);
  const env = sandbox.env;
  for (const [name, value] of Object.entries({ ...settings.env, ...(dotenv && variablesIn(dotenv)) }))
    env[name] ||= value;
  return {
    ...start,
    words: [...start.words, ...(settings.args ?? []), ...args],
    chdir: '.',
    env: { ...env, ...start.env },
  };
}

/** The counterpart of the folder that the built file starts in. */
function workingFolderOf(
  { manifest, flags }: Subject,
  { cwd, roots }: Deployment,
  root: string,
  chdir: string,
): string {
  if (manifest.script && !flags?.chdir) return join(root, chdir);
  const isAmongOwnFiles = isWithin(cwd, roots.home) || !/^(~|\/)/.test(manifest.settings?.chdir ?? '');
  return isAmongOwnFiles ? join(root, relative(roots.home, cwd)) : cwd;
}

/** A prelude may change the arguments, so they stay its own. */
function afterPrelude(prelude: string, name: string, words: string[], argumentCount: number): string[] {
  const at = words.length - argumentCount;
  const command = `exec ${words.slice(0, at).map(shellQuote).join(' ')} "$@"`;
  return ['/bin/sh', '-c', `_pg_note() { :; }\n${prelude}\n${command}`, name, ...words.slice(at)];
}

/** `written` has the project's files that the built program wrote as it ran. */
export async function prepareReference(
  subject: Subject,
  sandbox: Sandbox,
  deployment: Deployment,
  script: Script | undefined,
  args: string[],
  written: Set<string>,
): Promise<Reference> {
  const { file, manifest, supplies, prelude } = subject;
  const files = sandbox.commonFiles();
  const { kind, copy, notes, hints } = await addReferenceFiles(files, subject, sandbox, written);
  const { root } = copy;
  const supply = (): void => {
    for (const { source, path } of supplies) copyTo(files, source, files.endOf(sandbox.placeOf(path, root)));
  };
  supply();
  const start = script
    ? await scriptStart(`${manifest.script}`, script, subject, sandbox, copy, args)
    : await entryStart(subject, sandbox, copy, args);
  const hasOwnFolder = deployment.cwd !== sandbox.cwd;
  const cwd = hasOwnFolder
    ? sandbox.placeOf(relative(root, workingFolderOf(subject, deployment, root, start.chdir)), root)
    : sandbox.cwd;
  sandbox.addWorkingFolder(files, cwd);
  // As for the built file, they win over those of --in.
  if (hasOwnFolder) supply();
  const first = [prelude, ...(start.before ?? []).map((words) => `${words.map(shellQuote).join(' ')} || exit`)].filter(
    Boolean,
  );
  const what = {
    package: 'the published package',
    clone: `the script "${manifest.script}" in a clone`,
    checkout: manifest.start.entry,
  };
  return {
    files,
    words:
      first.length > 0
        ? afterPrelude(first.join('\n'), join(root, basename(file)), start.words, args.length)
        : start.words,
    cwd,
    env: start.env ?? sandbox.env,
    folder: join(sandbox.run, 'project'),
    root,
    pathsOf: (each) => [relative(root, each)],
    isUnderNpm: start.isUnderNpm,
    timeoutMs: manifest.settings?.timeoutMs,
    title: `${what[kind]}, ${start.how}`,
    notes: [...notes, ...(start.note ? [start.note] : [])],
    hints,
  };
}
