import { attempt } from '../../contract/attempt.js';
import { checksum } from '../../contract/checksum.js';
import { usageError } from '../../options/polyglot-error.js';
import type { CronEntry } from '../entry.js';
import { fullPath, isInHome } from '../home-path.js';
import { calendarsFor } from './calendar.js';

/** The first line of each of our units. The job follows it as JSON, so that nothing else need be parsed back. */
const MARK = '# Written by `polyglot cron add`, which replaces it: ';
const LONGEST_SLUG = 60;

/**
 * A user's systemd cannot depend on the system's network-online.target, which may also never be started. So its service
 * waits for that or for a default route, and after a minute goes on without.
 */
const WAIT_FOR_NETWORK =
  'ExecStartPre=-/usr/bin/timeout 60 /bin/sh -c "until systemctl -q is-active network-online.target || cut -f2 /proc/net/route | grep -qx 00000000; do sleep 1; done"';

export const UNIT_TYPES = ['service', 'timer'] as const;
export type Units = Record<(typeof UNIT_TYPES)[number], string>;

/** `polyglot-backup`. A title that a unit's name cannot hold gets a checksum, so that no two share a name. */
export function unitName(title: string): string {
  const slug = (title.match(/[A-Za-z\d_]+/g) ?? []).join('-').slice(0, LONGEST_SLUG);
  const suffix = slug === title ? '' : checksum(Buffer.from(title)).toString(36);
  return ['polyglot', slug, suffix].filter(Boolean).join('-');
}

const withoutSpecifiers = (text: string): string => text.replaceAll('%', '%%');

/** Quotes a word of `ExecStart=`, where `%` and `$` are special even inside quotes. */
function quoteWord(word: string): string {
  if (/^[\w@+=:,./-]+$/.test(word)) return word;
  const escaped = withoutSpecifiers(word)
    .replace(/[\\"]/g, '\\$&')
    .replaceAll('$', () => '$$')
    .replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `"${escaped}"`;
}

/** systemd refuses a quote or a backslash in a program's path, though not in an argument. */
function commandLine({ file, args }: CronEntry): string {
  const launcher = /["'\\$\p{Cc}]/u.test(file) ? ['/bin/sh', '-c', 'exec "$0" "$@"'] : [];
  const program = isInHome(file) ? quoteWord(file.slice(1)).replace('/', '%h/') : quoteWord(file);
  return [...launcher.map(quoteWord), program, ...args.map(quoteWord)].join(' ');
}

export function formatUnits(entry: CronEntry, { isSystem, hasLock }: { isSystem: boolean; hasLock: boolean }): Units {
  const { schedule, title, timeZone } = entry;
  const isAtBoot = schedule === '@reboot';
  if (/\p{Cc}/u.test(title))
    throw usageError(`${JSON.stringify(title)} holds a line break or a tab, which a unit's title cannot. Remove it.`);
  // A backslash at the end would join the next line to this one.
  const description = withoutSpecifiers(title).replace(/\\ *$/, '\\.');
  const unit = (...lines: (string | false)[]): string =>
    [MARK + JSON.stringify(entry), '[Unit]', `Description=${description}`, ...lines, '']
      .filter((line) => line !== false)
      .join('\n');
  const zone = timeZone ? ` ${timeZone}` : '';
  const times = isAtBoot ? ['OnStartupSec=1s'] : calendarsFor(schedule).map((each) => `OnCalendar=${each}${zone}`);
  return {
    service: unit(
      ...(isAtBoot && isSystem ? ['Wants=network-online.target', 'After=network-online.target'] : []),
      '',
      '[Service]',
      'Type=oneshot',
      // Without a user, a system service has no HOME, and so finds no Node under nvm.
      isSystem && 'User=root',
      'WorkingDirectory=~',
      isAtBoot && !isSystem && WAIT_FOR_NETWORK,
      `ExecStart=${commandLine(entry)}`,
      hasLock && 'SuccessExitStatus=75',
    ),
    timer: unit('', '[Timer]', ...times, 'AccuracySec=1s', '', '[Install]', 'WantedBy=timers.target'),
  };
}

/** Reads a unit that `formatUnits` wrote. Any other is someone else's, and gives nothing. */
export function parseUnit(text: string): CronEntry | undefined {
  if (!text.startsWith(MARK)) return;
  const { schedule, title, file, args, timeZone } =
    attempt(() => JSON.parse(text.slice(MARK.length, text.indexOf('\n')))) ?? {};
  const isWhole = Array.isArray(args) && [schedule, title, file, ...args].every((each) => typeof each === 'string');
  return isWhole ? { schedule, title, file: fullPath(file), args, timeZone } : undefined;
}
