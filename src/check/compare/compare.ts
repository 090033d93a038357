// Runs the unbundled program and the built one alike, and gives where they differ.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PathRecord } from '../../runtime/disk/path-record.js';
import type { Deployment } from '../deployment.js';
import type { Input } from '../input.js';
import { prepareReference } from '../reference/reference.js';
import { currentScript } from '../reference/script-start.js';
import { run, type Setup } from '../run.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Subject } from '../subject.js';
import { type Difference, differencesOf, type Outcome } from './differences.js';
import { maskerFor } from './mask.js';
import { type Change, type Contents, changesOf, contentsAtStart } from './written-files.js';

export interface Comparison {
  /** What the built file was compared with. */
  reference: string;
  differences: Difference[];
  /** Where the real npm or git was not asked, and what may explain a difference. */
  notes: string[];
  /** The end of what both printed to stderr, if they failed. */
  failure?: string;
}

export interface Trial {
  subject: Subject;
  sandbox: Sandbox;
  args: string[];
  input: Input;
  /** Each program runs this often, and keeps its state from one run to the next. */
  runs: number;
  stopAfterMs?: number;
}

const LINES_OF_FAILURE = 10;

/** polyglot says that a run has timed out, and npm's shell that a signal has ended it. Neither is the program's output. */
function withoutLastWord({ status, stderr }: Omit<Outcome, 'changes'>): string {
  if (status === 124) return stderr.replace(/.*: timed out after [\d.]+s and was stopped\n$/, '');
  return status > 128
    ? stderr.replace(/(Terminated|Killed|Hangup|Quit|Aborted|Segmentation fault)( \(core dumped\))?\n$/, '')
    : stderr;
}

async function observe(trial: Trial, setup: Setup, dataFolder?: string): Promise<Outcome> {
  const { sandbox, input, runs, stopAfterMs } = trial;
  await sandbox.arrange(setup.files);
  const outcome = { status: 0, stdout: '', stderr: '' };
  const allPids: number[] = [];
  for (let done = 0; done < runs && outcome.status === 0; done++) {
    const { status, pids, stdout, stderr } = await run(sandbox, setup, { input, stopAfterMs });
    Object.assign(outcome, { status, stdout: outcome.stdout + stdout, stderr: outcome.stderr + stderr });
    allPids.push(...pids);
  }
  const mask = maskerFor(sandbox, setup, allPids);
  const changes = changesOf(sandbox, setup, dataFolder).map(({ names, before, after }) => ({
    names: names.map(mask),
    before: before && mask(before),
    after: after && mask(after),
  }));
  return { status: outcome.status, stdout: mask(outcome.stdout), stderr: mask(withoutLastWord(outcome)), changes };
}

/** An embedded file that the program has removed never lay in its folder. */
function removalsIn({ roots }: Deployment, { project }: Subject): Change[] {
  const signature = roots.start.isCommand
    ? `${project.nearestJson(project.entry, (json) => json.name).name}`
    : undefined;
  const paths = [...new PathRecord(roots.home, 'removed', signature).read()];
  const files = paths.filter(
    (path) => !path.endsWith('/') && !existsSync(roots.beside(path)) && !existsSync(join(roots.home, path)),
  );
  return files.map((path) => ({ names: [path], before: undefined, after: undefined }));
}

/** The built file runs first. `onRun` is called before its folder is cleared. */
export async function compare(
  trial: Trial,
  deployment: Deployment,
  onRun: (status: number) => void,
): Promise<Comparison> {
  const { subject, sandbox, args } = trial;
  const { roots } = deployment;
  const script = currentScript(subject);
  const actual = await observe(
    trial,
    deployment,
    roots.dataDir && roots.home !== sandbox.home ? roots.home : undefined,
  );
  const written = new Set(actual.changes.flatMap(({ names }) => names.map((name) => subject.project.fileAt(name))));
  actual.changes.push(...removalsIn(deployment, subject));
  onRun(actual.status);

  const reference = await prepareReference(subject, sandbox, deployment, script, args, written);
  const expected = await observe(trial, reference);
  function unchanged(name: string): Contents {
    if (/^(\.|~)?\//.test(name)) return;
    const file = reference.files.endOf(join(reference.root, name));
    const contents = contentsAtStart(file, reference.files.entries.get(file));
    return contents && maskerFor(sandbox, reference, [])(contents);
  }
  const isAlike = differencesOf(expected, actual, unchanged).length === 0;
  const differences = isAlike ? [] : differencesOf(expected, actual, unchanged, await observe(trial, reference));
  const isDifferent = differences.some(({ isUnsteady }) => !isUnsteady);
  const lastWords = (actual.stderr.trim() || actual.stdout.trim()).split('\n').slice(-LINES_OF_FAILURE);
  const isSilentFailure = reference.isUnderNpm && expected.status !== 0 && !expected.stdout && !expected.stderr;
  const hints = [
    ...reference.hints,
    ...(isSilentFailure
      ? [`npm printed nothing, and may itself have failed. \`npm run ${subject.manifest.script}\` shows its errors.`]
      : []),
  ];
  return {
    reference: reference.title,
    differences,
    notes: [...reference.notes, ...(isDifferent ? hints : [])],
    failure: actual.status === 0 ? undefined : lastWords.join('\n'),
  };
}
