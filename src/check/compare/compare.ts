// Runs the unbundled program and the built one alike, and gives where they differ.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin } from '../../project/files.js';
import { PathRecord } from '../../runtime/disk/path-record.js';
import type { Deployment } from '../deployment.js';
import type { Input } from '../input.js';
import { run, type Setup } from '../run.js';
import type { Sandbox } from '../sandbox.js';
import type { Subject } from '../subject.js';
import { type Difference, differencesOf, type Outcome } from './differences.js';
import { maskerFor } from './mask.js';
import { prepareReference } from './reference.js';
import { type Change, changesSince, snapshot } from './written-files.js';

export interface Comparison {
  /** What the built file was compared with. */
  reference: string;
  differences: Difference[];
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

async function observe(
  { sandbox, input, runs, stopAfterMs }: Trial,
  setup: Setup,
  dataFolder?: string,
): Promise<Outcome & { found: Map<string, string> }> {
  const found = snapshot(sandbox, setup);
  const outcome = { status: 0, stdout: '', stderr: '' };
  let mask = (text: string): string => text;
  for (let done = 0; done < runs && outcome.status === 0; done++) {
    const { status, pid, stdout, stderr } = await run(setup, { input, reword: String, stopAfterMs });
    const [earlier, latest] = [mask, maskerFor(sandbox, pid)];
    mask = (text) => latest(earlier(text));
    Object.assign(outcome, { status, stdout: outcome.stdout + mask(stdout), stderr: outcome.stderr + mask(stderr) });
  }
  const changes = changesSince(found, sandbox, setup, (file) => !!dataFolder && isWithin(file, dataFolder)).map(
    ({ names, before, after }) => ({
      names: names.map(mask),
      before: before && mask(before),
      after: after && mask(after),
    }),
  );
  const inProject = [...found].filter(([file]) => isWithin(file, setup.folder));
  return {
    ...outcome,
    changes,
    found: new Map(inProject.map(([file, text]) => [`${setup.pathsOf(file)[0]}`, mask(text)])),
  };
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

/** The built file must be deployed already. `onRun` is called before its folder is cleared. */
export async function compare(
  trial: Trial,
  deployment: Deployment,
  onRun: (status: number) => void,
): Promise<Comparison> {
  const { subject, sandbox, args } = trial;
  const { roots } = deployment;
  const actual = await observe(
    trial,
    deployment,
    roots.dataDir && roots.home !== sandbox.home ? roots.home : undefined,
  );
  actual.changes.push(...removalsIn(deployment, subject));
  onRun(actual.status);
  const reference = await prepareReference(subject, sandbox, args);
  const expected = await observe(trial, reference);
  const unchanged = (name: string): string | undefined => expected.found.get(name);
  if (differencesOf(expected, actual, unchanged).length === 0) return { reference: reference.title, differences: [] };
  const again = await observe(trial, await prepareReference(subject, sandbox, args));
  return { reference: reference.title, differences: differencesOf(expected, actual, unchanged, again) };
}
