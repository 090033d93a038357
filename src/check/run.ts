import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Input } from './input.js';
import type { FileSet } from './sandbox/file-set.js';
import { endProcessesIn, processesIn, signal } from './sandbox/processes.js';
import type { Sandbox } from './sandbox/sandbox.js';

/** A program that can start in the sandbox, once its files are there. */
export interface Setup {
  files: FileSet;
  words: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** The folder that holds all of its own files. */
  folder: string;
  /** The folder in that which stands for the project's, or the entry's. */
  root: string;
  /** The project's paths that a file there may be, the likeliest first. */
  pathsOf(file: string): string[];
  /** The first process is npm, and the program comes later. */
  isUnderNpm?: boolean;
  /** `--timeout`, for a program that does not apply it by itself. */
  timeoutMs?: number;
}

export interface RunOptions {
  /** Without it the program has the terminal. With it, its output is kept. */
  input?: Input;
  /** How its errors are passed on to the terminal. */
  reword?(text: string): string;
  stopAfterMs?: number;
}

export interface Ending {
  /** 0 for a program that was stopped as asked. */
  status: number;
  pids: number[];
  stdout: string;
  stderr: string;
}

const GRACE_MS = 5000;
/** For a process that the program has left behind, to finish and let go of the streams. */
const LEFTOVER_GRACE_MS = 2000;
const POLL_MS = 20;
const TIMED_OUT = 124;
const LAUNCHER = /^(\S*\/)?(node +\S*\/)?(npm|npx|np[mx]-cli\.js|sh|dash|bash) /;

/** The first process below npm and its shell. To signal them too would give the program each signal twice. */
function programUnder(npm: number, sandbox: Sandbox): number | undefined {
  const family = processesIn(sandbox.top, [npm]);
  let found = family.find(({ parent }) => parent === npm);
  while (found && LAUNCHER.test(found.command)) found = family.find(({ parent }) => parent === found?.pid);
  return found?.pid;
}

/** Stops the program once it has run for `limitMs`, unless `ended` is aborted first. */
async function stopAfter(
  limitMs: number,
  findProgram: () => number | undefined,
  ended: AbortSignal,
  onStop: () => void,
): Promise<void> {
  const wait = (ms: number): Promise<void> => sleep(ms, undefined, { signal: ended });
  while (!findProgram()) await wait(POLL_MS);
  await wait(limitMs);
  onStop();
  const program = findProgram();
  if (program) signal(program, 'SIGTERM');
  await wait(GRACE_MS);
}

/** When it returns, no process of the run is left. */
export async function run(sandbox: Sandbox, setup: Setup, { input, reword, stopAfterMs }: RunOptions): Promise<Ending> {
  const [program = '', ...args] = setup.words;
  const { cwd, env, timeoutMs } = setup;
  const stdio = input ? 'pipe' : 'inherit';
  writeFileSync(sandbox.pids, '');
  const child = spawn(program, args, { cwd, env: { ...env, PWD: cwd }, stdio: [stdio, stdio, 'pipe'] });
  const pid = Number(child.pid);
  sandbox.running.add(pid);
  const output = { stdout: '', stderr: '' };
  if (child.stdin) input?.giveTo(child.stdin);
  child.stdout?.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    if (reword) process.stderr.write(reword(text));
    else output.stderr += text;
  });
  const closed = new Promise((done) => child.on('close', done));

  const ended = new AbortController();
  const limitMs = Math.min(stopAfterMs || Infinity, timeoutMs || Infinity);
  let statusOfStop: number | undefined;
  if (limitMs < Infinity)
    stopAfter(
      limitMs,
      () => (setup.isUnderNpm ? programUnder(pid, sandbox) : pid),
      ended.signal,
      () => (statusOfStop = limitMs === stopAfterMs ? 0 : TIMED_OUT),
    ).then(
      () => endProcessesIn(sandbox.top, 0, [pid]),
      () => {},
    );
  const [status, signalName] = await once(child, 'exit');
  ended.abort();
  sandbox.running.delete(pid);

  if (statusOfStop === undefined) await Promise.race([closed, sleep(LEFTOVER_GRACE_MS, undefined, { ref: false })]);
  endProcessesIn(sandbox.top, LEFTOVER_GRACE_MS);
  await Promise.race([closed, sleep(LEFTOVER_GRACE_MS, undefined, { ref: false })]);
  for (const stream of [child.stdout, child.stderr]) stream?.destroy();
  return {
    stdout: output.stdout,
    // npm's shell says so, unless it has become the program.
    stderr: statusOfStop === undefined ? output.stderr : output.stderr.replace(/Terminated\n$/, ''),
    pids: [pid, ...readFileSync(sandbox.pids, 'utf8').split('\n').filter(Boolean).map(Number)],
    status: statusOfStop ?? status ?? 128 + constants.signals[signalName as NodeJS.Signals],
  };
}
