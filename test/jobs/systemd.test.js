import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, testIf, which } from '../support/machine.js';
import { buildTool, CLI, fails, folder, PATH, read, run, succeeds, write } from '../support/project.js';
import { machine } from '../support/scheduler.js';

const ANALYZE = which('systemd-analyze');
const ADD = ['add', 'backup', '--systemd', '--schedule', '45 10 * * *'];
const UNITS = ['polyglot-backup.service', 'polyglot-backup.timer'];
const valuesOf = (key, text) => [...text.matchAll(new RegExp(`^${key}=(.*)$`, 'gm'))].map(([, value]) => value);

test('add writes and enables a service and a timer, which list shows and remove takes away', () => {
  const { cron, units, calls, file, table } = machine('# mine\n');
  assert.match(cron([...ADD, '--', '--full']).stderr, /^Added .*\nNext runs: \w{3} [\d-]{10} 10:45/);
  assert.equal([fs.readdirSync(units), calls()], [UNITS, ['daemon-reload', `enable --now ${UNITS[1]}`]]);
  assert.equal(valuesOf('ExecStart', read(units, UNITS[0])), [`${file} --full`]);
  assert.match(cron(['add', 'backup', '--systemd', '--schedule', '0 0 13 * fri']).stderr, 'Replaced 45 10 * * *');
  assert.equal(valuesOf('OnCalendar', read(units, UNITS[1])), ['*-*-13 00:00:00', 'Fri *-*-* 00:00:00']);
  // With the old timer still loaded, the new schedule could start the job at once.
  assert.equal(calls(), [`disable --now ${UNITS[1]}`, 'daemon-reload', `enable --now ${UNITS[1]}`]);
  assert.match(succeeds(cron(['list'])), `backup  0 0 13 * fri (systemd)  ${file}  next: `);
  succeeds(cron(['remove', './backup']));
  assert.equal(
    [fs.readdirSync(units), calls()],
    [[], [`disable --now ${UNITS[1]}`, 'daemon-reload', `reset-failed ${UNITS.join(' ')}`]],
  );
  assert.is(`${table()}`, '# mine\n');
});

test('cron test keeps the table’s variables from a job that systemd runs', () => {
  const { cron, cwd } = machine('GREETING=hello\n');
  write(cwd, { backup: '#!/bin/sh\necho "[$GREETING]"' });
  succeeds(cron(['test', 'backup']), '[hello]\n');
  succeeds(cron(ADD));
  const result = cron(['test', 'backup']);
  succeeds(result, '[]\n');
  assert.match(result.stderr, /Exit status: 0\nThe journal would get 3 B\n$/);
});

test('--dry-run prints both units and changes nothing', () => {
  const { cron, units, cwd } = machine();
  const { file } = buildTool({ 'app.js': '' }, ['--lock']);
  const printed = succeeds(cron(['add', file, '--systemd', '--schedule', '@weekly', '--dry-run']));
  assert.equal(
    ['ExecStart', 'SuccessExitStatus', 'OnCalendar'].flatMap((key) => valuesOf(key, printed)),
    [file, '75', 'Sun *-*-* 00:00:00'],
  );
  assert.equal([units, join(cwd, 'calls')].filter(fs.existsSync), []);
});

test('a job for the boot is enabled but not started', () => {
  const { cron, calls } = machine();
  assert.match(cron(['add', 'backup', '--systemd', '--schedule', '@reboot']).stderr, 'at each boot');
  assert.equal(calls(), ['daemon-reload', `enable ${UNITS[1]}`]);
});

testIf(ANALYZE && canMount, 'a job for the boot waits for the network, as root’s or a user’s', () => {
  const { cwd, file } = machine();
  const serviceFor = (...via) => {
    const units = folder();
    const command = [...via, process.execPath, CLI, 'cron', 'add', file, '--systemd', '--schedule', '@reboot'];
    succeeds(run(command, { env: { PATH: `${cwd}:${PATH}`, POLYGLOT_UNIT_DIR: units } }));
    assert.is(run([ANALYZE, 'verify', join(units, UNITS[0])]).stderr, '');
    return read(units, UNITS[0]);
  };
  assert.match(serviceFor(), 'Wants=network-online.target\nAfter=network-online.target\n');
  const [, wait] = /^ExecStartPre=.* -c "(.*)"$/m.exec(serviceFor('unshare', '--map-user=54321'));
  // In a network of its own there is no route, until the first `sleep` makes one.
  const sleep = '#!/bin/sh\necho waited; ip link set lo up && ip route add default dev lo';
  const env = { PATH: `${folder({ sleep, systemctl: '#!/bin/sh\nexit 3' })}:${PATH}:/usr/sbin` };
  succeeds(run(['unshare', '-n', 'sh', '-c', wait], { env }), 'waited\n');
});

test('a timer that is off is listed as off', () => {
  const { cron } = machine();
  const listed = (UNIT_STATE) => cron(['list'], { UNIT_STATE });
  succeeds(cron(ADD));
  assert.match(listed('ActiveState=active UnitFileState=enabled').stdout, /next: \w{3} \d/);
  const { stdout, stderr } = listed('ActiveState=inactive UnitFileState=enabled');
  assert.match(stdout + stderr, /next: off .*the timer of backup is off. Run .*enable --now polyglot-backup.timer/s);
  const [job] = JSON.parse(succeeds(cron(['list', '--json'], { UNIT_STATE: 'ActiveState=failed' })));
  assert.equal([job.isOff, job.nextRun], [true, null]);
  succeeds(cron([...ADD, '--schedule', '@reboot']));
  assert.match(listed('ActiveState=inactive UnitFileState=enabled').stdout, 'next: at boot');
  assert.match(listed('ActiveState=inactive UnitFileState=disabled').stdout, 'next: off');
});

test('--time-zone sets the zone of a timer, and is refused for a crontab', () => {
  const { cron, units } = machine();
  assert.match(cron([...ADD, '--time-zone', 'asia/tokyo']).stderr, /01:45\nThe schedule is in Asia\/Tokyo/);
  assert.equal(valuesOf('OnCalendar', read(units, UNITS[1])), ['*-*-* 10:45:00 Asia/Tokyo']);
  assert.is(JSON.parse(succeeds(cron(['list', '--json'])))[0].timeZone, 'Asia/Tokyo');
  for (const zone of ['Nowhere/Land', '+01:00', '', 'UTC\nX=1'])
    fails(cron([...ADD, '--time-zone', zone]), 2, 'no known');
  fails(cron(['add', 'backup', '--schedule', '@daily', '--time-zone', 'UTC']), 2, 'CRON_TZ', 'Add --systemd');
});

test('no unit of anyone else’s is listed, replaced or removed', () => {
  const { cron, units } = machine();
  succeeds(cron([...ADD, '--title', 'ours']));
  const foreign = { [UNITS[0]]: '[Service]\n', 'polyglot-copy.timer': read(units, 'polyglot-ours.timer') };
  write(units, foreign);
  fails(cron([...ADD, '--title', 'backup']), 1, UNITS[0], 'another --title');
  assert.is(JSON.parse(succeeds(cron(['list', '--json']))).length, 1);
  succeeds(cron(['remove', './backup']));
  assert.equal(Object.fromEntries(fs.readdirSync(units).map((name) => [name, read(units, name)])), foreign);
});

test('when systemctl fails, the units are as they were', () => {
  const { cron, units, calls } = machine();
  fails(cron(ADD, { FAIL_AT: 'enable' }), 1, 'Failed to connect to bus');
  assert.equal(fs.readdirSync(units), []);
  succeeds(cron(ADD));
  const before = UNITS.map((name) => read(units, name));
  fails(cron([...ADD, '--', 'new'], { FAIL_AT: 'daemon-reload' }), 1, 'nothing was changed');
  assert.is(calls().at(-1), `enable --now ${UNITS[1]}`);
  fails(cron(['remove', 'backup'], { FAIL_AT: 'disable' }), 1, 'nothing was changed');
  assert.equal(
    UNITS.map((name) => read(units, name)),
    before,
  );
});

test('without crontab, add suggests --systemd, and list and remove still work', () => {
  const { cron, cwd } = machine(undefined, {});
  const env = { PATH: cwd };
  fails(cron(['add', 'backup', '--schedule', '@daily'], env), 1, 'add --systemd');
  fails(cron(['add', 'backup', '--schedule', '@daily'], { PATH: folder() }), 1, 'Install cron');
  for (const args of [ADD, ['list'], ['remove', 'backup']]) succeeds(cron(args, env));
});

test('a command that both cron and systemd run gets a warning', () => {
  const { cron } = machine();
  assert.not.match(cron(['add', 'backup', '--schedule', '@daily']).stderr, 'runs this command too');
  assert.match(cron(ADD).stderr, 'cron runs this command too');
});

testIf(canMount, 'root gets the system’s units, and a user their own and a word on lingering', () => {
  const { cwd } = machine();
  const [home, system] = [folder(), folder()];
  const add = (via, env) =>
    run(
      [
        'unshare',
        '-m',
        'sh',
        '-ec',
        'mount --bind "$0" /etc/systemd/system; exec "$@"',
        system,
        ...via,
        process.execPath,
        CLI,
        'cron',
        ...ADD,
      ],
      {
        cwd,
        home,
        env: { PATH: `${cwd}:${PATH}`, ...env },
      },
    );
  const asUser = ['unshare', '--map-user=54321'];
  assert.match(add(asUser).stderr, /lingering is off.*loginctl enable-linger/);
  assert.not.match(add(asUser, { LINGER: 'yes' }).stderr, 'linger');
  assert.equal([fs.readdirSync(join(home, '.config/systemd/user')), fs.readdirSync(system)], [UNITS, []]);
  assert.match(read(cwd, 'calls'), /^(--user .*\n)+$/);
  assert.not.match(add([]).stderr, 'linger');
  assert.equal([fs.readdirSync(system), read(cwd, 'calls').split('\n').at(-2)], [UNITS, `enable --now ${UNITS[1]}`]);
});

/** The words of ExecStart as systemd holds them, from its own dump. Only `$$` is left to undo, which it does at the start. */
function wordsSeenBySystemd(service) {
  const { stdout } = run([ANALYZE, 'verify', service], { env: { SYSTEMD_LOG_LEVEL: 'debug' } });
  const [, line] = /Command Line: (.*)/.exec(stdout);
  const escapes = { n: '\n', t: '\t' };
  const unquote = (word) => word.replace(/^"|"$/g, '').replace(/\\(.)/g, (_, each) => escapes[each] ?? each);
  return line
    .match(/"(\\.|[^"\\])*"|\S+/g)
    .map((word) => unquote(word).replace(/\$(.?)/g, (_, next) => (next === '$' ? '$' : 'EXPANDED')));
}

testIf(ANALYZE, 'the units pass systemd-analyze verify, and every word stays text', () => {
  const args = ['a b', '', ';', "it's", '"q"', '50%', '%h', '$HOME', '${HOME}', '$$', 'back\\', 'x\ny\tz', '#', 'é'];
  const cases = [
    ['backup', '*/5 9-17 1,15 jan-jun mon-fri', 'Ann’s 100% job\\', []],
    ['a 100% job', '@hourly', '../..', []],
    [`it's "$x"`, '@reboot', 'é'.repeat(200), ['/bin/sh', '-c', 'exec "$0" "$@"']],
  ];
  for (const [name, schedule, title, launcher] of cases) {
    const { cron, cwd, units } = machine();
    write(cwd, { [name]: '#!/bin/sh\n' });
    succeeds(cron(['add', name, '--systemd', '--schedule', schedule, '--title', title, '--', ...args]));
    const paths = fs.readdirSync(units).map((unit) => join(units, unit));
    const verified = run([ANALYZE, 'verify', ...paths]);
    assert.equal([paths.length, verified.status, verified.stderr], [2, 0, '']);
    assert.equal(wordsSeenBySystemd(paths[0]), [...launcher, join(cwd, name), ...args]);
    const [listed] = JSON.parse(succeeds(cron(['list', '--json'])));
    assert.equal([listed.title, listed.args], [title, args]);
  }
  fails(machine().cron([...ADD, '--title', 'a\nExecStart=/bin/id']), 2, 'line break');
});

function field(least, most, names = []) {
  const number = fc.integer({ min: least, max: most });
  const range = fc.tuple(number, number).map((ends) => ends.sort((a, b) => a - b));
  const step = fc.integer({ min: 1, max: 6 });
  const term = fc.oneof(
    number,
    range.map((ends) => ends.map((end) => names[end - least] ?? end).join('-')),
    fc.tuple(range, step).map(([ends, by]) => `${ends.join('-')}/${by}`),
    step.map((by) => `*/${by}`),
  );
  return fc.oneof(fc.constant('*'), {
    weight: 2,
    arbitrary: fc.array(term, { minLength: 1, maxLength: 2 }).map(String),
  });
}

testIf(ANALYZE, 'our next runs are those of systemd-analyze calendar', () => {
  const { cron, units } = machine();
  const minuteNow = () => Math.floor(Date.now() / 60_000);
  const months = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
  const weekdays = 'sun mon tue wed thu fri sat'.split(' ');
  const schedules = fc
    .tuple(field(0, 59), field(0, 23), field(1, 31), field(1, 12, months), field(0, 7, weekdays))
    .map((fields) => fields.join(' '));
  const property = fc.property(schedules, (schedule) => {
    const minute = minuteNow();
    const { stderr } = cron(['add', 'backup', '--systemd', '--schedule', schedule]);
    fc.pre(!/both to match|never comes round/.test(stderr));
    const calendars = valuesOf('OnCalendar', read(units, UNITS[1]));
    const shown = succeeds(run([ANALYZE, 'calendar', '--iterations=3', ...calendars], { env: { TZ: 'UTC' } }));
    fc.pre(minute === minuteNow());
    const times = (text) => text.match(/(?<=\w{3} )\d{4}-\d\d-\d\d \d\d:\d\d/g);
    assert.equal(times(stderr), [...new Set(times(shown))].sort().slice(0, 3));
  });
  const examples = ['8 0 * * sun-sun', '0 0 29 2 *', '0 0 31 * sat-mon', '@yearly', '@monthly'].map((each) => [each]);
  fc.assert(property, { seed: Number(process.env.SEED ?? 11), numRuns: 40, examples });
});

testIf(ANALYZE, 'they are so across both clock changes, in the machine’s zone and in a timer’s own', () => {
  const { cron, units, cwd } = machine();
  write(cwd, { 'now.cjs': 'Date.now = () => Date.parse(process.env.NOW);' });
  const moments = {
    'Europe/Berlin': [
      '2027-03-27 12:00',
      '2027-03-28 00:10',
      '2027-10-31 00:10',
      '2027-10-31 00:50',
      '2027-10-31 01:10',
    ],
    'America/New_York': ['2027-03-14 06:50', '2027-11-07 05:10'],
  };
  for (const [zone, times] of Object.entries(moments)) {
    for (const [time, schedule] of times.flatMap((each) =>
      ['45 2 * * *', '*/20 * * * *'].map((other) => [each, other]),
    )) {
      for (const [TZ, flags] of [
        [zone, []],
        ['UTC', ['--time-zone', zone]],
      ]) {
        const env = { TZ, NOW: `${time}Z`, NODE_OPTIONS: `-r ${cwd}/now.cjs` };
        const { stderr } = cron([...ADD, '--schedule', schedule, ...flags], env);
        const asked = ['calendar', '--iterations=3', `--base-time=${time} UTC`];
        const shown = succeeds(
          run([ANALYZE, ...asked, ...valuesOf('OnCalendar', read(units, UNITS[1]))], { env: { TZ } }),
        );
        const expected = shown.match(/(?<=(elapse|#\d): )\w{3} [\d-]{10} \d\d:\d\d/g).join(', ');
        assert.is(/Next runs: (.*)/.exec(stderr)[1], expected, `${schedule} in ${zone} at ${time}, seen from ${TZ}`);
      }
    }
  }
});

test.run();
