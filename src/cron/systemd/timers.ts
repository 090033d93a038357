import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { writeAtomically } from '../../executable/write-atomically.js';
import { failure, PolyglotError } from '../../options/polyglot-error.js';
import { namesIn } from '../../project/files.js';
import type { CronEntry } from '../entry.js';
import { parseUnit, UNIT_TYPES, type Units, unitName } from './units.js';

const ZONES = '/usr/share/zoneinfo';

/** Root's jobs are the system's units, and anyone else's are that user's. */
export const isSystem = (): boolean => process.geteuid?.() === 0;

function unitFolder(): string {
  const { POLYGLOT_UNIT_DIR: chosen, XDG_CONFIG_HOME: xdg = '' } = process.env;
  if (chosen) return resolve(chosen);
  return isSystem() ? '/etc/systemd/system' : join(isAbsolute(xdg) ? xdg : join(homedir(), '.config'), 'systemd/user');
}

export const unitPath = (title: string, type: keyof Units): string => join(unitFolder(), `${unitName(title)}.${type}`);

const readUnit = (path: string): string | undefined => attempt(() => readFileSync(path, 'utf8'));

const isOurs = (title: string, type: keyof Units): boolean =>
  parseUnit(readUnit(unitPath(title, type)) ?? '')?.title === title;

function systemctl(...args: string[]): string {
  const words = [...(isSystem() ? [] : ['--user']), ...args];
  const { error, status, stdout, stderr } = spawnSync('systemctl', words, { encoding: 'utf8' });
  if (status === 0) return stdout;
  const reason = error ? (error as NodeJS.ErrnoException).code : stderr.trim() || `exit status ${status}`;
  const advice = isSystem()
    ? 'Check that systemd runs here.'
    : 'Log in as this user, since su and sudo do not reach its systemd.';
  throw new PolyglotError(`\`systemctl ${words.join(' ')}\` failed, so nothing was changed: ${reason}\n${advice}`);
}

/** A copy under another name is its maker's, though it has our first line. */
export function listTimers(): CronEntry[] {
  return namesIn(unitFolder())
    .filter((name) => /^polyglot-.*\.timer$/.test(name))
    .flatMap((name) => {
      const entry = parseUnit(readUnit(join(unitFolder(), name)) ?? '');
      return entry && name === `${unitName(entry.title)}.timer` ? entry : [];
    });
}

function putUnit(path: string, text: string | undefined): void {
  if (text === undefined) rmSync(path, { force: true });
  else writeAtomically(path, [Buffer.from(text)], 0o644);
}

/** The command that turns the job's timer on, if it is off. A timer for the boot is on without being active. */
export function commandToTurnOn({ title, schedule }: CronEntry): string | undefined {
  const timer = `${unitName(title)}.timer`;
  const state = attempt(() => systemctl('show', '--property=ActiveState,UnitFileState', timer)) ?? '';
  const isOff = schedule === '@reboot' ? /^UnitFileState=(?!enabled)/m : /^ActiveState=(?!activ)/m;
  if (!isOff.test(state)) return;
  return ['systemctl', ...(isSystem() ? [] : ['--user']), ...enabling(schedule), timer].join(' ');
}

/** A timer for the boot that is started any later fires at once. */
const enabling = (schedule: string): string[] => (schedule === '@reboot' ? ['enable'] : ['enable', '--now']);

export function assertTimerFits({ title, timeZone = 'UTC' }: CronEntry): void {
  for (const type of UNIT_TYPES) {
    if (attempt(() => lstatSync(unitPath(title, type))) && !isOurs(title, type))
      throw new PolyglotError(`${unitPath(title, type)} is not this job's, so it stays. Choose another --title.`);
  }
  if (timeZone !== 'UTC' && !existsSync(join(ZONES, timeZone)))
    throw new PolyglotError(`systemd would not find ${timeZone} in ${ZONES}. Check its spelling, or install tzdata.`);
}

/** Writes and enables a job's units, in the place of any with its title. After a failure, the old ones are back. */
export function installTimer({ title, schedule }: CronEntry, units: Units): void {
  const timer = `${unitName(title)}.timer`;
  const before = UNIT_TYPES.map((type) => readUnit(unitPath(title, type)));
  const old = listTimers().find((entry) => entry.title === title);
  const wasOn = old && !commandToTurnOn(old);
  try {
    mkdirSync(unitFolder(), { recursive: true });
    // A timer that stays loaded remembers its last run, and fires at once if the new time has passed since then.
    if (old) systemctl('disable', '--now', timer);
    for (const type of UNIT_TYPES) putUnit(unitPath(title, type), units[type]);
    systemctl('daemon-reload');
    systemctl(...enabling(schedule), timer);
  } catch (error) {
    attempt(() => systemctl('disable', timer));
    for (const [at, type] of UNIT_TYPES.entries()) attempt(() => putUnit(unitPath(title, type), before[at]));
    attempt(() => systemctl('daemon-reload'));
    if (wasOn) attempt(() => systemctl(...enabling(old.schedule), timer));
    throw failure(`write units in ${unitFolder()}`, error);
  }
}

/** A run in progress goes on, as it does when a crontab line is removed. */
export function removeTimer({ title }: CronEntry): void {
  systemctl('disable', '--now', `${unitName(title)}.timer`);
  const ours = UNIT_TYPES.filter((type) => isOurs(title, type));
  for (const type of ours) rmSync(unitPath(title, type));
  attempt(() => systemctl('daemon-reload'));
  // A failed unit outlives its file, and leaves the system degraded. For any other, this fails.
  attempt(() => systemctl('reset-failed', ...ours.map((type) => `${unitName(title)}.${type}`)));
}

/** Without lingering, a user's systemd runs only while that user is logged in. */
export function lingerWarning(): string | undefined {
  if (isSystem()) return;
  const user = attempt(() => userInfo().username) ?? `${process.geteuid?.()}`;
  const { status, stdout } = spawnSync('loginctl', ['show-user', user, '--property=Linger'], { encoding: 'utf8' });
  const isLingering = status === 0 ? stdout.includes('yes') : existsSync(`/var/lib/systemd/linger/${user}`);
  if (isLingering) return;
  return `lingering is off, so this timer stops when you log out. Run \`loginctl enable-linger ${user}\`.`;
}
