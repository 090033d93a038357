// Each executable has a folder under ~/.local/state/polyglot/runs, with a record for each list of arguments, since one
// file may be scheduled twice and the success of `backup --quick` must not hide the failure of `backup --full`.
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { checksum } from '../../../contract/checksum.js';
import { scratchPath } from '../../cache/cache-folders.js';
import { isOwnerAlive, ownerTag } from '../../cache/owners.js';
import { privateFolder } from '../../cache/private-folder.js';

const MOST_RECORDS = 32;

/** A run that has not ended, or was killed before it could say so, has only its start. */
export interface LastRun {
  startedAt: string;
  durationMs?: number;
  /** As a shell gives it: 128 more than the number of a signal. */
  status?: number;
  signal?: string;
  isRunning?: boolean;
  /** It was started from a terminal or by `cron test`, and so not by a scheduler. */
  isByHand?: boolean;
}

export type RecordEnd = (status: number, signal?: string) => void;

/** Hashed, because arguments can be secrets. */
const nameFor = (words: string[]): string => checksum(Buffer.from(JSON.stringify(words))).toString(36);

/** XDG_STATE_HOME is left out, because a terminal may have it where cron does not. */
const folderFor = (executable: string): string => join(homedir(), '.local/state/polyglot/runs', nameFor([executable]));

const newestFirst = (folder: string): string[] =>
  readdirSync(folder)
    .map((name) => ({ name, at: attempt(() => statSync(join(folder, name)).mtimeMs) ?? 0 }))
    .sort((a, b) => b.at - a.at)
    .map(({ name }) => name);

function save(folder: string, name: string, record: object): void {
  const scratch = scratchPath(folder);
  try {
    writeFileSync(scratch, JSON.stringify(record));
    renameSync(scratch, join(folder, name));
  } finally {
    rmSync(scratch, { force: true });
  }
}

/** Records that a run has begun, and gives the function that records its end. Neither ever throws. */
export function recordStart(executable: string, isByHand: boolean): RecordEnd {
  const folder = attempt(() => (isAbsolute(homedir()) ? privateFolder(folderFor(executable), 'shared') : undefined));
  if (!folder) return () => {};
  const name = nameFor(process.argv.slice(2));
  const startedAt = new Date(Date.now() - process.uptime() * 1000).toISOString();
  attempt(() => {
    save(folder, name, { startedAt, isByHand, owner: ownerTag() });
    for (const old of newestFirst(folder).slice(MOST_RECORDS)) rmSync(join(folder, old));
  });
  return (status, signal) =>
    attempt(() =>
      save(folder, name, { startedAt, isByHand, durationMs: Math.round(process.uptime() * 1000), status, signal }),
    );
}

function readRecord(path: string): LastRun | undefined {
  const { owner, ...record } = JSON.parse(readFileSync(path, 'utf8'));
  if (Number.isNaN(Date.parse(record.startedAt))) return;
  return owner ? { ...record, isRunning: isOwnerAlive(path, owner) } : record;
}

/** The latest run of an executable under any of its `paths`, leaving out those with the arguments of `otherJobs`. */
export function readLastRun(paths: string[], otherJobs: string[][]): LastRun | undefined {
  const ignored = otherJobs.map(nameFor);
  const records = paths.map(folderFor).flatMap((folder) => {
    const names = attempt(() => readdirSync(folder).filter((name) => !ignored.includes(name))) ?? [];
    return names.flatMap((name) => attempt(() => readRecord(join(folder, name))) ?? []);
  });
  return records.sort((a, b) => Date.parse(b.startedAt) - Date.parse(a.startedAt))[0];
}
