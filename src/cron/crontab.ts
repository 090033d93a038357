import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { type CronEntry, parseEntry } from './entry.js';

/** Debian and cronie word it the first way, busybox the second. */
const NO_TABLE = /no crontab for|can't open '.*': No such file or directory/;

function programOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(':');
  return folders.map((folder) => attempt(() => realpathSync(join(folder, name)))).find(Boolean);
}

/** Its real path, if cron is installed. */
export const crontabProgram = (): string | undefined => programOnPath('crontab');

function crontab(argument: string, input?: Buffer): { status: number | null; stdout: Buffer; complaint: string } {
  const { error, status, stdout, stderr } = spawnSync('crontab', [argument], {
    input,
    env: { ...process.env, LC_ALL: 'C' },
    maxBuffer: Infinity,
  });
  if (error && status === null) {
    const advice = programOnPath('systemctl')
      ? 'This machine has systemd, so add --systemd for a timer, or install cron.'
      : 'Install cron, or print the line with --dry-run.';
    throw new PolyglotError(`cannot run crontab (${(error as NodeJS.ErrnoException).code}). ${advice}`);
  }
  return { status, stdout, complaint: `${stderr}`.trim() || `exit status ${status}` };
}

/** The user's table as lines of Latin-1, which keeps every byte whatever the encoding. Each has its line end. */
export function readTable(): string[] {
  const { status, stdout, complaint } = crontab('-l');
  if (status === 0) return stdout.toString('latin1').match(/[^\n]*\n|[^\n]+/g) ?? [];
  if (status === 1 && stdout.length === 0 && NO_TABLE.test(complaint)) return [];
  throw new PolyglotError(`\`crontab -l\` failed, so nothing was changed: ${complaint}\nMake it work, then try again.`);
}

export function writeTable(lines: string[]): void {
  // Cron refuses a table whose last line has no end.
  const table = lines.map((line) => (line.endsWith('\n') ? line : `${line}\n`)).join('');
  const { status, complaint } = crontab('-', Buffer.from(table, 'latin1'));
  if (status !== 0) throw new PolyglotError(`crontab refused the new table, and keeps the old one: ${complaint}`);
}

export const toTableLine = (line: string): string => `${Buffer.from(line).toString('latin1')}\n`;

export const fromTableLine = (line: string): string => Buffer.from(line, 'latin1').toString().replace(/\n$/, '');

export const entryOf = (line: string): CronEntry | undefined => parseEntry(fromTableLine(line));

export const isBusybox = (): boolean => /\/(busybox|bbsuid)$/.test(`${crontabProgram()}`);
