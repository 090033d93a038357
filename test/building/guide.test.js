// Follows docs/guide.md as a reader would. A second home folder stands for the server.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, which } from '../support/machine.js';
import { monitor } from '../support/monitor.js';
import { withPackages } from '../support/packages.js';
import { CLI, folder, PATH, read, start, write } from '../support/project.js';
import { CRONTAB } from '../support/scheduler.js';

const FEED = 'https://example.com/feed.json';
const MONITOR = 'https://hc-ping.com/your-uuid';
const [, commandTask, jobTask] = read(ROOT, 'docs/guide.md').split(/^## /m);

/** Each is `{ file, text }` to save, or `{ command, output }` to run. */
function stepsOf(task) {
  const blocks = [...task.matchAll(/(?:[Ss]ave `(\S+)`:\n\n)?```\w+\n(.*?)```/gs)];
  return blocks.flatMap(([, file, text]) => {
    if (file) return { file, text };
    return [...text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, command, output]) => ({ command, output }));
  });
}

/** Without what differs from one machine or day to the next. */
const steady = (text) =>
  text
    .replace(/ *[\d.]+ ?(kB|MB|ms|s)\b/g, ' AMOUNT')
    .replace(/(\w{3} )?\d{4}-\d\d-\d\d \d\d:\d\d/g, 'TIME')
    .replace(/linux-(x64|arm64)(-gnu)? */g, 'PLATFORM ')
    .replace(/^Node: .*/gm, 'NODE');

/** Gives the server's home, and a shell on the reader's own machine. */
function machines() {
  const [home, server] = [folder(), folder({ '.nvm/versions/node/v1/bin/node': { link: process.execPath } })];
  const mocks = folder({
    crontab: CRONTAB,
    polyglot: `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"`,
    npm: `#!/bin/sh\n[ "$1" = install ] || exec '${which('npm')}' --no-update-notifier "$@"`,
    ssh: `#!/bin/sh\nfor command do :; done; cd '${server}' && HOME=$PWD exec sh -c "$command"`,
  });
  const env = { PATH: `${mocks}:${PATH}`, TZ: 'UTC', POLYGLOT_UNIT_DIR: join(mocks, 'units') };
  const shell = (command, cwd) =>
    start(['/bin/sh', '-c', `exec 2>&1; ${command}`], { cwd, home, env, stdio: ['ignore', 'pipe', 'pipe'] }).done;
  return { server, shell };
}

/** Gives the server's home. `local` puts mocks in the place of the addresses in a saved file. */
async function follow(task, cwd, local = (text) => text) {
  const { server, shell } = machines();
  for (const { file, text, command, output } of stepsOf(task)) {
    if (file) write(cwd, { [file]: local(text) });
    else {
      const { stdout } = await shell(command, cwd);
      assert.fixture(steady(stdout.replaceAll(server, '/home/you')), steady(output), command);
    }
  }
  return server;
}

test('the guide’s command is built, checked and run as it says', async () => {
  assert.ok(stepsOf(commandTask).length >= 7);
  await follow(commandTask, folder());
});

test('the guide’s job is deployed, scheduled, monitored and upgraded as it says', async () => {
  const cwd = withPackages(folder());
  fs.cpSync(join(ROOT, 'examples/feed-digest'), cwd, { recursive: true });
  const { scripts, polyglot } = JSON.parse(read(cwd, 'package.json'));
  assert.equal(JSON.parse(/```json\n(.*?)```/s.exec(jobTask)[1]), { scripts, polyglot });
  const items = [{ id: '1', title: 'Hello', url: 'https://example.com/hello' }];
  const feed = await monitor('/', () => [200, JSON.stringify({ items })]);
  const { env, actions } = await monitor('/uuid', () => [200, 'OK']);
  const server = await follow(jobTask, cwd, (text) => text.replace(FEED, feed.env.PING).replace(MONITOR, env.PING));
  assert.equal(
    [actions(), fs.readdirSync(join(server, 'jobs/feed-digest'))],
    [
      ['start', '0'],
      ['.env', 'data', 'feed-digest'],
    ],
  );
});

test('the README’s "Use" block works as it stands', async () => {
  const [, block] = /^## Use\n.*?```sh\n(.*?)```/ms.exec(read(ROOT, 'README.md'));
  const { env, actions } = await monitor('/uuid', () => [200, 'OK']);
  const cwd = folder({
    'report.ts': 'console.log(process.env.WHO as string)',
    'report.env': `WHO=ann\nPING_URL=${env.PING}`,
  });
  const { server, shell } = machines();
  const { status, stdout } = await shell(`set -e\n${block}`, cwd);
  assert.is(status, 0, stdout);
  assert.match(stdout, /^Checked report against.*^Added 45 10 /ms, stdout);
  assert.equal([actions(), fs.readdirSync(join(server, 'jobs/report'))], [[], ['report']]);
});

test.run();
