import { readFileSync, realpathSync } from 'node:fs';
import { isatty } from 'node:tty';
import { PolyglotError } from '../options/polyglot-error.js';
import { isFolder } from '../project/files.js';
import type { Comparison } from './compare/compare.js';
import { type Deployment, deploy } from './deployment.js';
import { type Finding, MissExplainer } from './explain-miss.js';
import { Input } from './input.js';
import type { Miss, Write } from './miss.js';
import { run } from './run.js';
import { usersVariables } from './sandbox/environment.js';
import { Sandbox, type WatchCopying } from './sandbox/sandbox.js';
import { findNode, findNpm } from './sandbox/tools.js';
import { readSubject, type Subject } from './subject.js';

export interface CheckOptions {
  args: string[];
  /** A second run is warm, and finds the first one's state. */
  runs: 1 | 2;
  /** The folder to start in a copy of. */
  in?: string;
  /** For a program that schedules itself, and so never ends. */
  stopAfterMs?: number;
  compare?: boolean;
  save?: boolean;
  watchCopying: WatchCopying;
}

export interface Check {
  status: number;
  findings: Finding[];
  comparison?: Comparison;
  /** What the runs were not given. */
  notes: string[];
  /** The package.json that the includes were saved in. */
  savedIn?: string;
}

function findingsOf(subject: Subject, sandbox: Sandbox, deployment: Deployment): Finding[] {
  const lines = new Set(readFileSync(deployment.misses, 'utf8').split('\n').filter(Boolean));
  const events = [...lines].map((line): Miss | Write => JSON.parse(line));
  // A child or native code writes unseen by the probe.
  const left = sandbox.copies
    .touched((path) => path === sandbox.cache)
    .flatMap(({ file, before }) => (before ? [] : file));
  const written = [...left, ...events.flatMap((event) => ('written' in event ? event.written : []))];
  const explainer = new MissExplainer(subject, deployment.roots, deployment.cwd, written);
  const findings = events.flatMap((event) => ('written' in event ? [] : (explainer.explain(event) ?? [])));
  return [...new Map(findings.map((each) => [each.name, each])).values()];
}

async function checkIn(sandbox: Sandbox, subject: Subject, options: CheckOptions): Promise<Check> {
  const { args, runs, stopAfterMs } = options;
  const { ping } = subject.manifest.settings ?? {};
  if (ping) await sandbox.standInForMonitor(ping);
  const deployment = deploy(subject, sandbox, args);
  const result: Check = { status: 0, findings: [], notes: [] };
  const conclude = (status: number): void =>
    void Object.assign(result, { status, findings: findingsOf(subject, sandbox, deployment) });
  if (options.compare) {
    const input = new Input(isatty(0) ? undefined : process.stdin);
    const { compare } = await import('./compare/compare.js');
    result.comparison = await compare(
      { subject, sandbox, args, input, runs, stopAfterMs },
      deployment,
      conclude,
    ).finally(() => input.close());
  } else {
    await sandbox.arrange(deployment.files);
    for (let done = 0; done < runs && result.status === 0; done++)
      conclude((await run(sandbox, deployment, { reword: deployment.reword, stopAfterMs })).status);
  }
  const remarks = result.status === 0 ? result.findings.filter(({ isInNoClone }) => isInNoClone) : [];
  const findings = result.findings.filter((each) => !remarks.includes(each));
  const ofRemarks = remarks.map(
    ({ name, remedy }) => `The program did without ${name}, as it would in a clone. ${remedy}.`,
  );
  return { ...result, findings, notes: [...ofRemarks, ...sandbox.notes, ...(result.comparison?.notes ?? [])] };
}

/** Runs a copy of a built file in a sandbox, and gives what it missed that the project has. */
export async function check(file: string, options: CheckOptions): Promise<Check> {
  const subject = await readSubject(file);
  if (options.in && !isFolder(options.in))
    throw new PolyglotError(`--in ${options.in} is no folder. Name one with the files that the program is to work on.`);
  const node = findNode(subject.manifest.node);
  const sandbox = new Sandbox({
    node,
    npm: findNpm(node, usersVariables().PATH),
    workingFolder: options.in && realpathSync.native(options.in),
    watchCopying: options.watchCopying,
  });
  const result = await checkIn(sandbox, subject, options).finally(() => sandbox.close());
  const includes = result.findings.flatMap(({ include }) => include ?? []);
  if (options.save && includes.length > 0)
    result.savedIn = (await import('./save-includes.js')).saveIncludes(subject, includes);
  return result;
}
