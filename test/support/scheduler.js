// A machine with a mock crontab and a mock systemctl, so that no test reaches the real table or units.
import fs from 'node:fs';
import { join } from 'node:path';
import { folder, PATH, polyglot } from './project.js';

export const CRONTAB = `#!/bin/sh
table=$(dirname "$0")/table
if [ "$1" = - ]; then [ -z "$REFUSE" ] || { echo "$REFUSE" >&2; exit 1; }; cat > "$table"
elif [ -n "$BROKEN" ]; then echo "$BROKEN" >&2; exit 1
elif [ -f "$table" ]; then cat "$table"
else echo "\${NO_TABLE:-no crontab for someone}" >&2; exit 1; fi`;

export const SYSTEMD = {
  systemctl: `#!/bin/sh
echo "$*" >> "\${0%/*}/calls"
case " $* " in *" $FAIL_AT "*) echo 'Failed to connect to bus' >&2; exit 1 ;; *' show '*) printf '%s\\n' $UNIT_STATE ;; esac`,
  loginctl: '#!/bin/sh\necho "Linger=${LINGER:-no}"',
};

export function machine(table, mock = { crontab: CRONTAB }) {
  const cwd = folder({ ...mock, ...SYSTEMD, backup: '#!/bin/sh\n', plain: 'text', ...(table && { table }) });
  const units = join(cwd, 'units');
  const env = { PATH: `${cwd}:${PATH}`, TZ: 'UTC', POLYGLOT_UNIT_DIR: units };
  return {
    file: join(cwd, 'backup'),
    cwd,
    units,
    cron: (args, more) => polyglot(['cron', ...args], { cwd, env: { ...env, ...more } }),
    table: () => fs.readFileSync(join(cwd, 'table')),
    /** What systemctl was told to do since the last call of this. */
    calls() {
      const lines = fs.readFileSync(join(cwd, 'calls'), 'utf8').replaceAll('--user ', '');
      fs.rmSync(join(cwd, 'calls'));
      return lines.match(/^(?!show ).+/gm) ?? [];
    },
  };
}
