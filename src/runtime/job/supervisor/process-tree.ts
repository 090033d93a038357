import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { attempt } from '../../../contract/attempt.js';

type Row = [pid: number, parent: number, session: number];

function readProcRow(pid: string): Row[] {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? '';
  const [state, parent, , session] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return state && state !== 'Z' ? [[Number(pid), Number(parent), Number(session)]] : [];
}

/** Without /proc (macOS) the process group stands in for the session, which its `ps` does not show. */
function listProcesses(): Row[] {
  if (existsSync('/proc/self/stat')) return readdirSync('/proc').filter(Number).flatMap(readProcRow);
  const table = attempt(() => `${execFileSync('/bin/ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='])}`) ?? '';
  return table.split('\n').map((line) => line.trim().split(/\s+/).map(Number) as Row);
}

/** The live processes that are in the session of `leader` or among `known`, and all their descendants. */
export function familyOf(leader: number, known: number[] = []): number[] {
  const rows = listProcesses();
  const family = new Set(
    rows.filter(([pid, , session]) => session === leader || known.includes(pid)).map(([pid]) => pid),
  );
  for (const member of family) for (const [pid, parent] of rows) if (parent === member) family.add(pid);
  return [...family];
}

export function signalAll(pids: number[], signal: NodeJS.Signals): void {
  for (const pid of pids) attempt(() => process.kill(pid, signal));
}

/** Sends TERM to the family of `leader`, and KILL to whatever is left of it after `graceMs`. */
export async function endFamily(leader: number, graceMs: number): Promise<void> {
  let family = familyOf(leader);
  signalAll(family, 'SIGTERM');
  for (const deadline = performance.now() + graceMs; family.length > 0 && performance.now() < deadline; ) {
    await new Promise((wake) => setTimeout(wake, 25));
    family = familyOf(leader, family);
  }
  signalAll([...family, -leader], 'SIGKILL');
}
