// Keeps the manual's links and quoted messages true.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/machine.js';
import { read } from '../support/project.js';

const filesIn = (folder) =>
  fs
    .readdirSync(join(ROOT, folder), { recursive: true })
    .map((path) => join(ROOT, folder, path))
    .filter((path) => fs.statSync(path).isFile());

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('each link leads to a file, and to a heading in it', () => {
  const pages = [join(ROOT, 'README.md'), join(ROOT, 'CONTRIBUTING.md'), ...filesIn('docs')];
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return fs.existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  assert.equal(broken, []);
});

test('each message of ours that troubleshooting quotes is in the source', () => {
  const [ours] = read(ROOT, 'docs/troubleshooting.md').split('## The shell or Node says');
  const quoted = [...ours.matchAll(/^\| `([^`]+)`/gm)].map(([, message]) => message);
  const source = [...filesIn('src'), ...filesIn('templates')].map((file) => read(file)).join('\n');
  assert.ok(quoted.length > 15);
  assert.equal(
    quoted.filter((message) => !source.includes(message)),
    [],
  );
});

test.run();
