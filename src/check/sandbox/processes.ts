// The processes that a checked run has started, daemons included.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { attempt } from '../../contract/attempt.js';
import { isWithin } from '../../project/files.js';

/** Holds the sandbox's folder. Each process inherits it, and so can be found when its parent has ended. */
export const SANDBOX_VARIABLE = '_POLYGLOT_SANDBOX';

export interface Process {
  pid: number;
  parent: number;
  /** Its command line. */
  command: string;
  isInSandbox: boolean;
}

function listFromProc(sandbox: string): Process[] {
  const read = (pid: string, name: string): string => attempt(() => readFileSync(`/proc/${pid}/${name}`, 'utf8')) ?? '';
  const fieldsOf = (pid: string): string[] =>
    read(pid, 'stat')
      .replace(/^.*\) /s, '')
      .split(' ');
  const [, , ownGroup] = fieldsOf('self');
  return readdirSync('/proc')
    .filter(Number)
    .flatMap((pid) => {
      const [state, parent, group, , terminal] = fieldsOf(pid);
      if (!state || state === 'Z') return [];
      // A child may be given no variables. A shell in which the user looks at the sandbox has a terminal of its own.
      const mayBeOurs = terminal === '0' || group === ownGroup;
      const isInSandbox =
        read(pid, 'environ').includes(`${SANDBOX_VARIABLE}=${sandbox}\0`) ||
        (mayBeOurs && isWithin(attempt(() => readlinkSync(`/proc/${pid}/cwd`)) ?? '', sandbox));
      const command = read(pid, 'cmdline').replaceAll('\0', ' ');
      return { pid: Number(pid), parent: Number(parent), command, isInSandbox };
    });
}

/** macOS has no /proc. With `-E`, its `ps` prints the variables after the command line. */
function listFromPs(sandbox: string): Process[] {
  const table = attempt(() => `${execFileSync('/bin/ps', ['-AEww', '-o', 'pid=,ppid=,stat=,command='])}`) ?? '';
  return [...table.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)/gm)].map(([, pid, parent, command = '']) => ({
    pid: Number(pid),
    parent: Number(parent),
    command,
    isInSandbox: `${command} `.includes(` ${SANDBOX_VARIABLE}=${sandbox} `),
  }));
}

/** Those that are in the sandbox or among `known`, and all their descendants. */
export function processesIn(sandbox: string, known: number[] = []): Process[] {
  const all = existsSync('/proc/self/stat') ? listFromProc(sandbox) : listFromPs(sandbox);
  const family = new Set(all.filter(({ pid, isInSandbox }) => isInSandbox || known.includes(pid)));
  for (const { pid } of family) for (const each of all) if (each.parent === pid) family.add(each);
  return [...family].filter(({ pid }) => pid !== process.pid);
}

const POLL_MS = 20;
const MOST_KILL_ROUNDS = 50;
const sleep = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);

export const signal = (pid: number, name: NodeJS.Signals): unknown => attempt(() => process.kill(pid, name));

/** Sends TERM to each, and KILL to those that are left after `graceMs`. It blocks, so nothing else starts meanwhile. */
export function endProcessesIn(sandbox: string, graceMs: number, known: number[] = []): void {
  const remainingOf = (pids: number[]): number[] => processesIn(sandbox, pids).map(({ pid }) => pid);
  let left = remainingOf(known);
  for (const pid of left) signal(pid, 'SIGTERM');
  for (const deadline = performance.now() + graceMs; left.length > 0 && performance.now() < deadline; ) {
    sleep();
    left = remainingOf(left);
  }
  // One may start another between the listing and the signal.
  for (let round = 0; left.length > 0 && round < MOST_KILL_ROUNDS; round++) {
    for (const pid of left) signal(pid, 'SIGKILL');
    sleep();
    left = remainingOf(left);
  }
}
