// Follows docs/guide.md as a reader would. A second home folder stands for the server.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/machine.js';
import { CLI, folder, PATH, read, start, write } from '../support/project.js';
import { CRONTAB } from '../support/scheduler.js';

const MONITOR = 'https://hc-ping.com/your-uuid';
const [, commandTask, jobTask] = read(ROOT, 'docs/guide.md').split(/^## /m);

/** Each is `{ file, text }` to save, or `{ isOnServer, command, output }` to run. */
function stepsOf(task) {
  const blocks = [...task.matchAll(/(?:[Ss]ave `(\S+)`:\n\n)?```\w+\n(.*?)```/gs)];
  return blocks.flatMap(([, file, text]) => {
    if (file) return { file, text };
    const runs = [...text.matchAll(/^(server)?\$ (.*)\n((?:(?!(?:server)?\$ ).*\n)*)/gm)];
    return runs.map(([, server, command, output]) => ({ isOnServer: !!server, command, output }));
  });
}

/** Without what differs from one machine or day to the next. */
const steady = (text) =>
  text
    .replace(/[\d.]+ ?(kB|ms|s)\b/g, 'AMOUNT')
    .replace(/(\w{3} )?\d{4}-\d\d-\d\d \d\d:\d\d/g, 'TIME')
    .replace(/^Node: .*/gm, 'NODE');

async function follow(task, monitor) {
  const homes = { laptop: folder(), server: folder() };
  const mocks = folder({
    crontab: CRONTAB,
    polyglot: `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"`,
    ssh: `#!/bin/sh\nshift; cd '${homes.server}' && exec "$@"`,
    scp: `#!/bin/sh\nexec cp "$1" '${homes.server}'/"\${2#server:}"`,
  });
  const env = { PATH: `${mocks}:${PATH}`, TZ: 'UTC', POLYGLOT_UNIT_DIR: join(mocks, 'units') };
  const folders = { laptop: folder(), server: homes.server };
  for (const { file, text, isOnServer, command, output } of stepsOf(task)) {
    const machine = isOnServer ? 'server' : 'laptop';
    if (file) write(folders.laptop, { [file]: text });
    else {
      const script = `exec 2>&1; ${command.replace(MONITOR, monitor)}; pwd`;
      const { stdout } = await start(['/bin/sh', '-c', script], { cwd: folders[machine], home: homes[machine], env })
        .done;
      const [, printed, cwd] = /^(.*?)([^\n]*)\n$/s.exec(stdout);
      folders[machine] = cwd;
      assert.fixture(steady(printed.replaceAll(homes.server, '/home/you')), steady(output), command);
    }
  }
}

test('the guide’s command is built, checked and run as it says', async () => {
  assert.ok(stepsOf(commandTask).length >= 7);
  await follow(commandTask);
});

test('the guide’s job is deployed, scheduled, monitored and upgraded as it says', async () => {
  const pings = [];
  const server = createServer(({ url }, response) => response.end(pings.push(url) && 'OK')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    await follow(jobTask, `http://127.0.0.1:${server.address().port}/uuid`);
  } finally {
    server.close();
  }
  assert.equal(
    pings.map((url) => url.split('?')[0]),
    ['/uuid/start', '/uuid/0', '/uuid/start', '/uuid/0'],
  );
});

test.run();
