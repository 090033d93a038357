// Loads each package in the corpus's lock files alone, by `import` and by `require`, and compares its exports and
// stderr unbundled with the built file's: with the code cache off, cold and warm. A package that does not load
// unbundled is passed over.
//
//   npm run sweep -- [suite...] [--every 20] [--only name,name]
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from '../../dist/index.js';
import { bareEnvironment, CORPUS, folder, inParallel, install, ROUNDS, remove, run, SUITES, steady } from './suites.js';

const { values: options, positionals } = parseArgs({
  options: { every: { type: 'string' }, only: { type: 'string' } },
  allowPositionals: true,
});

const DESCRIBE = `const kindOf = (get) => { try { return typeof get(); } catch { return 'throws'; } };
const describe = (value) => [typeof value, ...Object.keys(typeof value === 'string' ? {} : Object(value)).sort().map((key) => key + ':' + kindOf(() => value[key]))];
process.stdout.write(JSON.stringify([describe(all), describe(all?.default)]), () => setTimeout(process.exit));`;
const PROGRAMS = {
  mjs: (name) => `import * as all from ${JSON.stringify(name)};\n${DESCRIBE}`,
  cjs: (name) => `const all = require(${JSON.stringify(name)});\n${DESCRIBE}`,
};

/** A warning may name a file, which lies in the suite's folder or else in the cache. */
const SOURCE_FOLDER = /\/\S*?\/(work|[\da-f]{32}\/files)\//g;

const seen = new Set();
/** By a hash of the name, so that the sample stays the same when other packages come or go. */
const isSampled = (name) => createHash('sha256').update(name).digest().readUInt16BE() % (options.every ?? 1) === 0;

function packagesIn(suite, work) {
  const { packages } = JSON.parse(fs.readFileSync(join(CORPUS, suite, 'package-lock.json'), 'utf8'));
  return Object.entries(packages).flatMap(([path, { version }]) => {
    const [, above, name] = /^(.*)node_modules\/(.+)$/.exec(path) ?? [];
    const isWanted = name && isSampled(name) && (options.only?.split(',').includes(name) ?? true);
    if (!isWanted || seen.has(`${name}@${version}`) || !fs.existsSync(join(work, path))) return [];
    seen.add(`${name}@${version}`);
    // A nested copy can be reached only from the package that holds it, so the program gets a link to it.
    return Object.keys(PROGRAMS).map((ending) => ({
      name,
      ending,
      nested: above && join(work, path),
      title: `${name}@${version} (${ending})`,
    }));
  });
}

async function observe(command, place, home, env) {
  const { status, stdout, stderr } = await run(command, {
    cwd: folder(place, 'cwd'),
    env: { ...bareEnvironment(folder(place, home)), ...env },
    timeout: 60_000,
  });
  return { status, stdout, stderr: steady(stderr).replace(SOURCE_FOLDER, '') };
}

async function prepare({ work, scratch }, each, at) {
  const [source, place] = [folder(work, 'sweep', `${at}`), folder(scratch, `${at}`)];
  const entry = join(source, `load.${each.ending}`);
  fs.writeFileSync(entry, PROGRAMS[each.ending](each.name));
  if (each.nested) {
    const link = join(source, 'node_modules', each.name);
    fs.symlinkSync(each.nested, join(folder(dirname(link)), link.split('/').at(-1)));
  }
  const expected = await observe([process.execPath, entry], place, 'plain');
  if (expected.status !== 0 || !expected.stdout.startsWith('[')) return [];
  const output = join(place, 'built/a/b/tool');
  const fault = await build({ entry, output }).then(
    () => undefined,
    (error) => `the build fails: ${error.message}`,
  );
  return { ...each, expected, place, output, fault };
}

async function findDifference({ expected, place, output }) {
  for (const { round, home, env } of ROUNDS) {
    const got = await observe([output], place, home, env);
    const part = Object.keys(expected).find((name) => got[name] !== expected[name]);
    if (!part) continue;
    const shown = part === 'status' ? 'stderr' : part;
    return `${round}, its ${part} differs:\n${got[shown].slice(0, 600)}\ninstead of\n${expected[shown].slice(0, 600)}`;
  }
}

async function judge(each) {
  const { title, place, fault } = each;
  const problem = fault ?? (await findDifference(each));
  if (problem) console.log(`FAIL ${title}: ${problem}`);
  remove(place);
  return problem;
}

const faults = [];
for (const suite of positionals.length > 0 ? positionals : SUITES) {
  const places = await install(suite);
  remove(join(places.work, 'sweep'));
  const prepared = await inParallel(packagesIn(suite, places.work), (each, at) => prepare(places, each, at));
  remove(join(places.work, 'sweep'));
  faults.push(...(await places.whileHidden(() => inParallel(prepared.flat(), judge))));
}
const failed = faults.filter(Boolean).length;
console.log(`sweep: ${faults.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || faults.length === 0 ? 1 : 0;
