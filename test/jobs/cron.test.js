import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { testIf, which } from '../support/machine.js';
import { buildTool, fails, installed, succeeds, write } from '../support/project.js';
import { CRONTAB, machine } from '../support/scheduler.js';

const ADD = ['add', 'backup', '--schedule', '45 10 * * *'];

test('add installs a titled line and shows the next runs', () => {
  for (const NO_TABLE of ['', "crontab: can't open 'root': No such file or directory"]) {
    const { cron, table, file } = machine();
    const result = cron([...ADD, '--title', 'Database backup', '--', '--full', '007', 'true'], { NO_TABLE });
    succeeds(result, '');
    assert.is(`${table()}`, `45 10 * * * : 'Database backup' ; ${file} --full 007 true\n`);
    assert.match(result.stderr, /Next runs: (\w{3} [\d-]{10} 10:45(, |\n)){3}/);
  }
});

test('adding again replaces in place, and every other byte is kept', () => {
  const before = Buffer.from('# caf\xe9\r\nMAILTO=""\n\n\n1 1 * * * : backup ; other | wc\n', 'latin1');
  const { cron, table, file, cwd } = machine(before);
  succeeds(cron(ADD));
  fs.appendFileSync(join(cwd, 'table'), '@daily  last\t');
  succeeds(cron(['add', 'backup', '--schedule', '@hourly']));
  assert.equal(table(), Buffer.concat([before, Buffer.from(`@hourly : 'backup' ; ${file}\n@daily  last\t\n`)]));
  succeeds(cron(['remove', 'backup']));
  assert.equal(table(), Buffer.concat([before, Buffer.from('@daily  last\t\n')]));
});

test('a default title never replaces another file’s job, and a replacement shows what it replaced', () => {
  const { cron, table, cwd } = machine();
  write(cwd, { 'billing/index': '#!/bin/sh\n', 'archive/index': '#!/bin/sh\n' });
  const add = (file, schedule) => cron(['add', file, '--schedule', schedule]);
  for (const file of ['archive/index', 'billing/index']) succeeds(add(file, '@daily'));
  assert.match(add('billing/index', '@hourly').stderr, `Replaced @daily : 'billing/index' ; ${cwd}/billing/index\n`);
  assert.is(
    `${table()}`,
    `@daily : 'index' ; ${cwd}/archive/index\n@hourly : 'billing/index' ; ${cwd}/billing/index\n`,
  );
});

test('days are written as every cron reads them', () => {
  const { cron } = machine();
  const days = {
    '* * sat-sun': '* * 6,0',
    '* * FRI-SUN': '* * 5,6,0',
    '* * mon-sun': '* * *',
    '* * fri-mon': '* * 5,6,0,1',
    '* * mon-fri': '* * mon-fri',
    '* * 7': '* * 0',
    '*/2 * *': '1-31/2 * *',
    '*/1 * 1': '* * 1',
    '1-31 * 1': '* * *',
    '1,15 */3 0': '1,15 */3 0',
  };
  for (const [given, written] of Object.entries(days)) {
    assert.is(
      succeeds(cron(['add', 'backup', '--schedule', `0 0 ${given}`, '--dry-run'])).split(' : ')[0],
      `0 0 ${written}`,
    );
  }
  fails(cron(['add', 'backup', '--schedule', '0 0 */2 * 1']), 2, '1-31/2');
});

test('test says when the dotenv file is absent', () => {
  const { file, home } = buildTool({ 'app.js': '' }, ['--dotenv', 'job.env']);
  write(home, { '.nvm/versions/node/v1/bin/node': { link: process.execPath } });
  assert.match(machine().cron(['test', file], { HOME: home }).stderr, /Dotenv: there is no .*job\.env/);
});

test('list, and remove by title or file', () => {
  const { cron, table, file } = machine();
  for (const title of ["100% é's", 'second', 'third']) succeeds(cron([...ADD, '--title', title, '--', 'a b']));
  assert.match(
    succeeds(cron(['list'])).replace(/\w{3} [\d-]{10}/, 'DAY'),
    `100% é's  45 10 * * *  ${file} 'a b'  next: DAY 10:45  last: none recorded\nsecond `,
  );
  succeeds(cron(['remove', "100% é's"]));
  assert.is(`${table()}`.split('\n').length, 3);
  succeeds(cron(['remove', './backup']));
  assert.is(table().length, 0);
  fails(cron(['remove', 'backup']), 1, 'no job has');
});

test('--dry-run prints the line alone and runs no crontab', () => {
  const { cron, file } = machine();
  const result = cron(['add', 'backup', '--schedule', '0 0 * * 5-7', '--dry-run', '--', '50%', ''], {
    BROKEN: 'must not run',
  });
  succeeds(result, `0 0 * * 5,6,0 : 'backup' ; ${file} '50'\\% ''\n`);
  assert.is(result.stderr, '');
});

test('a crontab that fails stops everything', () => {
  const { cron, table } = machine('keep\n');
  for (const BROKEN of ['You are not allowed to use this program', "crontab: can't open 'root': Permission denied"]) {
    for (const args of [ADD, ['remove', 'backup'], ['list']]) fails(cron(args, { BROKEN }), 1, BROKEN);
  }
  fails(cron(ADD, { REFUSE: 'bad line' }), 1, 'bad line');
  assert.is(`${table()}`, 'keep\n');
});

test('what cron would refuse or mangle is refused, with the reason', () => {
  const { cron } = machine();
  const schedules = {
    '0 45 10 * * *': 'has 6',
    '0 0 L * *': '"L" as the day',
    '61 * * * *': '"61" as the minute',
    '0 0 * * 1#2': '"1#2"',
    '*/0 * * * *': '"*/0"',
    '5/2 * * * *': '"5/2"',
    '9-3 * * * *': 'not valid',
    '0 0 30 2 *': 'never',
    '@often': 'has 1',
  };
  for (const [schedule, reason] of Object.entries(schedules))
    fails(cron(['add', 'backup', '--schedule', schedule]), 2, reason);
  fails(cron([...ADD, '--', 'x'.repeat(1000)]), 2, 'too long');
  fails(cron([...ADD, '--title', 'a\n* * * * * id']), 2, 'line break');
  fails(cron(['add', 'backup']), 2, '--schedule');
  fails(cron(['add', 'absent', ...ADD.slice(2)]), 1, 'not a file');
  fails(cron(['add', 'plain', ...ADD.slice(2)]), 1, 'chmod +x');
  fails(
    machine(undefined, { busybox: CRONTAB, crontab: { link: 'busybox' } }).cron([...ADD, '--', '#1']),
    2,
    'busybox',
  );
});

test('test runs the file as cron would, and reports', () => {
  const source = `if (process.argv[2]) { console.log(Object.keys(process.env).sort().join(), process.cwd(), process.stdin.isTTY); process.exit(+process.argv[2]); }`;
  const { file, home } = buildTool({ 'app.js': source });
  write(home, { '.nvm/versions/node/v1/bin/node': { link: process.execPath } });
  const { cron } = machine();
  const env = { HOME: home, SECRET: '1' };
  assert.match(
    cron(['test', file], env).stderr,
    /^Node: \/.*node \(v[\d.]+\)\nExit status: 0\nCron would send no mail/,
  );
  const result = cron(['test', file, '--', '3'], env);
  fails(result, 3, 'Exit status: 3\nCron would send mail');
  assert.is(result.stdout.replace(/,(PWD|SHLVL|_)\b/g, ''), `HOME,LOGNAME,PATH,SHELL ${home} undefined\n`);
});

test('a schedule is read in the zone of a CRON_TZ above its line, where cron honours that', () => {
  const { cron, cwd } = machine('CRON_TZ = "Asia/Tokyo"\n');
  assert.match(cron(ADD).stderr, /Next runs: \w{3} [\d-]{10} 01:45.*\n.*CRON_TZ=Asia\/Tokyo/);
  fs.appendFileSync(join(cwd, 'table'), 'CRON_TZ=Nowhere/Land\n');
  assert.match(cron([...ADD, '--title', 'later']).stderr, /10:45\n.*Nowhere\/Land, which is no known zone/);
  const listed = JSON.parse(succeeds(cron(['list', '--json'])));
  assert.equal(
    listed.map(({ timeZone, nextRun }) => `${timeZone} ${nextRun.slice(11, 16)}`),
    ['Asia/Tokyo 01:45', 'UTC 10:45'],
  );
  assert.match(cron(['list']).stderr, 'backup: The table sets CRON_TZ=Asia/Tokyo');
  const busybox = machine('CRON_TZ=Asia/Tokyo\n', { busybox: CRONTAB, crontab: { link: 'busybox' } });
  assert.match(busybox.cron(ADD).stderr, /10:45\n.*which this cron ignores/);
});

test('add, list and test say where MAILTO sends the output, and test applies the table’s variables', () => {
  const { cron, cwd } = machine('MAILTO=""\nGREETING=hello there\n');
  write(cwd, { backup: '#!/bin/sh\necho "$GREETING"; exit 2' });
  for (const args of [ADD, ['list']]) assert.match(cron(args).stderr, 'empty MAILTO, so cron sends no mail');
  fs.appendFileSync(join(cwd, 'table'), 'MAILTO=ops@example.com\n');
  const result = cron(['test', 'backup']);
  fails(result, 2, 'no mail: the table sets an empty MAILTO, so this failure would go unseen');
  assert.is(result.stdout, 'hello there\n');
  write(cwd, { unlisted: '#!/bin/sh\necho hi' });
  assert.match(cron(['test', 'unlisted']).stderr, 'would send mail to ops@example.com');
});

test('a source file and a schedule without quotes are refused with the next step', () => {
  const { cron, cwd } = machine();
  write(cwd, { 'app.ts': 'console.log(1);', 'app.js': 'console.log(1);', 'script.js': '#!/usr/bin/env node\n' });
  for (const file of ['app.ts', 'app.js']) {
    for (const flags of [[], ['--dry-run'], ['--systemd', '--dry-run']])
      fails(cron(['add', file, '--schedule', '@daily', ...flags]), 1, `polyglot build ${file} -o app`);
    fails(cron(['test', file]), 1, 'is a source file');
  }
  for (const file of ['script.js', 'not-built-yet.js'])
    succeeds(cron(['add', file, '--schedule', '@daily', '--dry-run']));
  const stars = Array(3).fill(fs.readdirSync(cwd)).flat();
  for (const words of [
    ['--schedule', '1', '2', ...stars],
    ['--schedule=1', '2', '*', '*', '*'],
    ['--schedule', ...stars],
  ])
    fails(cron(['add', 'backup', ...words]), 2, /^error: the schedule needs quotes.*'45 10 \* \* \*'\.\n$/);
  succeeds(cron(['add', '--schedule', '@daily', 'backup', '--dry-run']));
});

test('a line of ours with an addition is still ours, and keeps it', () => {
  const { cron, table, cwd, file } = machine();
  for (const addition of [' >> job.log 2>&1', ' 2>&1 | logger', '>/dev/null', ' # nightly']) {
    write(cwd, { table: `45 2 * * * : 'Night' ; ${file} --keep 2${addition}\n`.replace('2>/', '2x>/') });
    assert.match(succeeds(cron(['list'])), /^Night {2}45 2 \* \* \* .* --keep 2/);
    const { args } = JSON.parse(succeeds(cron(['list', '--json'])))[0];
    fails(cron([...ADD, '--', ...args]), 1, 'already runs this command', '--title', '--force');
    succeeds(cron([...ADD, '--title', 'Night', '--', '--all']));
    assert.is(`${table()}`, `45 10 * * * : 'Night' ; ${file} --all${addition}\n`);
    assert.match(cron(['remove', 'Night']).stderr, addition);
  }
});

test('a line that was written by hand is listed, and is neither doubled nor changed', () => {
  const { folder: HOME, file } = buildTool({ 'app.js': '' });
  const commands = [
    `${file} >> /var/log/job.log 2>&1`,
    'cd ~ && TZ=UTC ./tool > "log-$(date +\\%F)"',
    `/usr/bin/flock -n /tmp/x timeout 5m "$HOME"/tool; echo done`,
    `bash -lc 'node ~/tool' # nightly`,
  ];
  for (const command of commands) {
    const before = `#1 1 * * * ${file}\n2 2 * * * cp ${file} /backup\n 5\t4 * * *  ${command}\n`;
    const { cron, table } = machine(before);
    const add = (...flags) => cron(['add', file, '--schedule', '@daily', ...flags], { HOME });
    assert.match(succeeds(cron(['list'], { HOME })), /^tool {2}5 4 \* \* \* \(written by hand\) .* 04:05 .*\n$/);
    for (const flags of [[], ['--title', 'Other'], ['--systemd']]) fails(add(...flags), 1, command, '--force');
    fails(cron(['remove', file], { HOME }), 1, 'crontab -e');
    assert.is(`${table()}`, before);
    fails(add('--', '--other'), 0, 'runs the file too');
    succeeds(add('--force'));
    fails(cron(['remove', 'tool'], { HOME }), 0, 'written by hand, so it stays');
    assert.is(`${table()}`, before);
  }
});

test('a quoted ~/ is the home folder, and in a dry run that of any machine', () => {
  const { cron, cwd, table, file } = machine();
  const preview = (path, ...flags) => succeeds(cron(['add', path, '--schedule', '@daily', '--dry-run', ...flags]));
  assert.is(preview('~/my jobs/x'), "@daily : 'x' ; ~/'my jobs/x'\n");
  assert.match(preview('~/my jobs/x', '--systemd'), 'ExecStart="%h/my jobs/x"\n');
  write(cwd, { table: preview('~/backup') });
  assert.is(JSON.parse(succeeds(cron(['list', '--json'], { HOME: cwd })))[0].file, file);
  succeeds(cron(['add', '~/backup', '--schedule', '@hourly'], { HOME: cwd }));
  assert.is(`${table()}`, `@hourly : 'backup' ; ${file}\n`);
});

test('the schedule that a file was built with is the default', () => {
  const { file } = buildTool({ 'app.js': '' }, ['--schedule', '5 4 * * 7']);
  succeeds(machine().cron(['add', file, '--dry-run']), `5 4 * * 0 : 'tool' ; ${file}\n`);
});

testIf(which('bash'), 'test uses the table’s SHELL', () => {
  const { cron, cwd } = machine();
  const table = `SHELL=${which('bash')}\nBASH_ENV=${cwd}/profile\n`;
  write(cwd, { table, profile: 'export TOKEN=x', backup: '#!/bin/sh\necho "$TOKEN"' });
  succeeds(cron(['test', 'backup']), 'x\n');
  write(cwd, { table: 'SHELL=/absent\n' });
  fails(cron(['test', 'backup']), 1, 'with /absent');
});

test('there is no warning about the working folder for a .env that --dotenv supplies', () => {
  const dotenv = installed('dotenv', { 'config.js': "require('path').resolve(process.cwd(), '.env');" });
  const warns = (source, flags) => {
    const { file } = buildTool({ 'app.js': `require('dotenv/config'); ${source}`, 'a.txt': '', ...dotenv }, flags);
    return machine().cron(['test', file]).stderr.includes('will not find');
  };
  const flags = ['--dotenv', '.env'];
  assert.equal(
    [warns('', []), warns('', flags), warns("require('fs').readFileSync('a.txt');", flags)],
    [true, false, true],
  );
});

test.run();
