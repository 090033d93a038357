import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { tsImport } from 'tsx/esm/api';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { build, inspect, PolyglotError } from '../../dist/index.js';
import { folder, run, succeeds } from '../support/project.js';

const { shellQuote } = await tsImport('../../src/contract/shell-quote.ts', import.meta.url);
const { formatEntry, parseEntry } = await tsImport('../../src/cron/entry.ts', import.meta.url);
const { assertContained } = await tsImport('../../src/contract/tree.ts', import.meta.url);

const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 20261220, numRuns });
const textOf = (units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 12 });
const AWKWARD = [...`a1 '"\\%$\`*?#;&|<>(){}[]~!=-\té😀`, '*/', '$(id)', '\\\\', '\\%'];
const line = textOf(AWKWARD);
const anyText = textOf([...AWKWARD, '\n', '\r', '\r\n', '\u2028', '\u2029']);
const ECHO = join(folder({ echo: '#!/bin/sh\nfor word do printf "%s\\0" "$word"; done' }), 'echo');
const wordsFrom = (command) =>
  succeeds(run(['/bin/sh', '-c', command]))
    .split('\0')
    .slice(0, -1);

test('sh reads a quoted word back', () =>
  check(150, fc.array(anyText), async (words) =>
    assert.equal(wordsFrom([ECHO, ...words.map(shellQuote)].join(' ')), words),
  ));

/** What each cron hands to sh. Those of the Vixie line end the command at a bare %. */
const CRONS = {
  debian: (command) =>
    command.replace(/\\(.)|%.*/gs, (all, escaped) =>
      escaped === undefined ? '' : '%\\'.includes(escaped) ? escaped : all,
    ),
  cronie: (command) =>
    command.replace(/\\(.)|%.*/gs, (all, escaped) => (escaped === undefined ? '' : escaped === '%' ? escaped : all)),
  busybox: (command) => command,
};

test('a crontab line delivers its arguments through each cron, and reads back', () =>
  check(150, line, fc.array(line, { maxLength: 4 }), async (title, args) => {
    const entry = { schedule: '* * * * *', title, file: ECHO, args };
    const written = formatEntry(entry);
    assert.equal(parseEntry(written), entry);
    for (const [name, cron] of Object.entries(CRONS)) {
      // An unescaped % is plain text to sh, so the cron that strips the backslash changes nothing.
      assert.equal(wordsFrom(cron(written.slice(10))), args, name);
    }
  }));

test('text in settings and sources stays text', () =>
  check(20, anyText, anyText, async (value, description) => {
    const cwd = folder({
      'app.cjs': `console.log(JSON.stringify([process.env.A, ${JSON.stringify(value)}]));`,
      'package.json': { name: description },
    });
    const options = { env: { A: value }, requireEnv: { PATH: description }, nodeFlag: [`--title=x${value}`] };
    const { output } = await build({ entry: join(cwd, 'app.cjs'), output: join(cwd, 'tool'), ...options });
    for (const via of [[], [process.execPath]])
      assert.equal(JSON.parse(succeeds(run([...via, output]))), [value, value]);
  }));

const fileName = textOf([...'ab é%#\n\\']).map((name) => `f${name}`);
const tree = fc.dictionary(
  fileName,
  fc.oneof(fc.uint8Array({ maxLength: 3000, size: 'max' }), fc.constant(new Uint8Array(600_000))),
  { minKeys: 1, maxKeys: 6 },
);

async function pack(files) {
  const data = Object.entries(files).map(([name, bytes]) => [`data/${name}`, Buffer.from(bytes)]);
  const cwd = folder({
    'app.cjs': 'console.log(require("fs").readdirSync(`${__dirname}/data`).length);',
    ...Object.fromEntries(data),
  });
  return { data, ...(await build({ entry: join(cwd, 'app.cjs'), output: join(cwd, 'tool') })) };
}

test('a payload reads back whole', () =>
  check(20, tree, async (files) => {
    const { data, output } = await pack(files);
    const extract = folder();
    await inspect(output, { extract });
    for (const [path, bytes] of data) assert.ok(bytes.equals(fs.readFileSync(join(extract, 'files', path))), path);
    succeeds(run([output]), `${data.length}\n`);
  }));

test('a file larger than a section reads back whole', async () => {
  const { data, output } = await pack({
    a: Buffer.from('start'),
    b: Buffer.alloc(17_000_001, 'pattern'),
    c: Buffer.from('end'),
  });
  const extract = folder();
  await inspect(output, { extract });
  for (const [path, bytes] of data) assert.ok(bytes.equals(fs.readFileSync(join(extract, 'files', path))), path);
});

test('any truncation or altered byte after the shebang is noticed', async () => {
  const { output } = await pack({ a: Buffer.alloc(5000, 'text') });
  const good = fs.readFileSync(output);
  await check(
    400,
    fc.integer({ min: '#!/bin/sh\n'.length, max: good.length - 1 }),
    fc.integer({ min: 0, max: 255 }),
    async (at, change) => {
      const bytes = Buffer.from(good);
      bytes[at] ^= change;
      fs.writeFileSync(output, change % 4 === 0 ? good.subarray(0, at) : bytes);
      assert.instance(await inspect(output).catch((error) => error), PolyglotError);
    },
  );
});

test('no entry can land outside its folder', () => {
  const file = (path) => [path, 'file', 0];
  const escapes = [
    [file('../x')],
    [file('/x')],
    [file('a/../../x')],
    [file('')],
    [['a', 'link', '/etc']],
    [['a/b', 'link', '../../x']],
    [['a', 'link', 'b'], file('a/x')],
    [['a', 'link', 'b'], file('a')],
  ];
  for (const entries of escapes)
    assert.throws(() => assertContained(entries), /outside its folder/, JSON.stringify(entries));
  assert.not.throws(() => assertContained([file('a/..b'), ['a/c', 'link', '../d']]));
});

test.run();
