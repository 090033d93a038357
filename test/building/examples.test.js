import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/machine.js';
import { withPackages } from '../support/packages.js';
import { fails, folder, polyglot, read, run, start, succeeds, THREE_WAYS, write } from '../support/project.js';

function buildExample(name, ...args) {
  const place = folder();
  succeeds(
    polyglot(['build', ...args, '-o', join(place, name), '--fail-on-warn'], { cwd: join(ROOT, 'examples', name) }),
  );
  return [join(place, name), place];
}

test('hello', () => {
  const [file] = buildExample('hello', 'hello.ts');
  for (const via of THREE_WAYS) succeeds(run([...via, file, 'Ann']), 'Hello, Ann!\n');
});

test('convert', () => {
  const [file] = buildExample('convert');
  succeeds(run([file, '26.2', 'mile', 'kilometre', '--digits', '1']), '42.2 kilometre\n');
  fails(run([file, '1', 'mil', 'foot']), 2, 'Did you mean mile?');
});

test('backup', () => {
  const [file, place] = buildExample('backup');
  fails(run([file]), 78, 'BACKUP_SOURCE: the folder to back up');
  write(place, { 'backup.env': `BACKUP_SOURCE=${folder({ 'a.txt': 'a' })}\nBACKUP_KEEP=2\n` });
  for (const via of THREE_WAYS) succeeds(run([...via, file]), '');
  const archives = fs.readdirSync(join(place, 'archives')).map((name) => join(place, 'archives', name));
  assert.is(archives.length, 2);
  assert.is(fs.statSync(archives[0]).mode & 0o777, 0o600);
  assert.match(succeeds(run(['tar', '-tzf', archives[0]])), 'a.txt');
  assert.match(read(place, 'backup.log'), /wrote .*\nremoved .*\n=== .* end: exit 0/);
  const failed = run([file], { env: { BACKUP_SOURCE: '/nowhere' } });
  assert.equal([failed.status, failed.stderr.includes('/nowhere')], [1, true]);
});

test('digest', () => {
  const [file, place] = buildExample('digest');
  fails(run([file]), 78, 'signing.key');
  write(place, { 'signing.key': 'server' });
  assert.match(succeeds(run([file])), 'Daily digest 1, signed');
  write(place, { 'config.json': { title: 'Night digest' } });
  assert.match(succeeds(run([file])), 'Night digest 2, signed');
  assert.is(read(place, 'state.json'), '{"issue":2}');
});

test('feed-digest, by a bare build, keeps its data through an upgrade', async () => {
  const cwd = withPackages(folder());
  fs.cpSync(join(ROOT, 'examples/feed-digest'), cwd, { recursive: true });
  write(cwd, { '.env': 'FEED_URL=http://author.invalid/dev-SECRET', 'data/seen.db': 'the author’s' });
  const items = [{ id: '1', title: 'One', url: 'u1' }];
  const feed = createServer((_, response) => response.end(JSON.stringify({ items }))).listen(0, '127.0.0.1');
  await once(feed, 'listening');
  const server = folder({ '.env': `FEED_URL=http://127.0.0.1:${feed.address().port}/` });
  const deployAndRun = () => {
    succeeds(polyglot(['build', '--fail-on-warn'], { cwd }));
    fs.renameSync(join(cwd, 'dist/feed-digest'), join(server, 'feed-digest'));
    return start([join(server, 'feed-digest')], { env: { PATH: '/usr/bin:/bin', POLYGLOT_NODE: process.execPath } })
      .done;
  };
  try {
    succeeds(await deployAndRun(), '1 new, 1 in all\n- One <u1>\n');
    items.push({ id: '2', title: 'Two', url: 'u2' });
    write(cwd, { 'templates/item.txt': '* {{title}}' });
    succeeds(await deployAndRun(), '1 new, 2 in all\n* Two\n');
  } finally {
    feed.close();
  }
  assert.equal(fs.readdirSync(server), ['.env', 'data', 'feed-digest']);
});

test.run();
