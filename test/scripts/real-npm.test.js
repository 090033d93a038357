// Generated scripts run under the real `npm run`. The built job prints the same, or the build has warned or refused.
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { folder, polyglot, run } from '../support/project.js';

const DRAWS = Number(process.env.DRAWS ?? 25);
const PROGRAM = `const { A, B, F, G, NODE_OPTIONS, npm_lifecycle_event, npm_package_version } = process.env;
  const cwd = require('path').relative(process.env.ROOT, process.cwd());
  console.log(JSON.stringify([process.argv.slice(2), A, B, F, G, NODE_OPTIONS, npm_lifecycle_event, npm_package_version, Error.stackTraceLimit, require('http').maxHeaderSize, process.title === 'named', cwd]))`;
// One of the script's variables is in a file too, which gets a warning.
const ENV_FILES = { '.env': 'F=base\nG=base\n', '.env.local': 'G=local\nB=local\n' };

const one = (...words) => fc.constantFrom(...words);
/** The first list is what people usually type, and is drawn far more often. */
const mostly = (usual, rare) =>
  fc.oneof({ weight: 12, arbitrary: one(...usual) }, { weight: 1, arbitrary: one(...rare) });
const some = (word, maxLength) => fc.array(word, { maxLength }).map((words) => words.join(' '));

const argument = mostly(
  [
    '--dry-run',
    '--keep 2',
    '--channel=#ops',
    'a#b',
    '"two words"',
    "'it is'",
    'a\\ b',
    '""',
    "'$A'",
    '\\$A',
    '~/backups',
    '~',
    '"~/x"',
    '--to=~/x',
    'https://a.test/?q=1',
    '"a&b"',
    '--only=*.js',
    '$npm_package_version',
    'v${npm_package_version}',
    '$npm_package_config_off',
    '"$npm_package_config_words"',
    '$npm_package_config_words',
    'é',
    'A=1',
    '-',
    '--',
    '"a\\"b"',
    '"a\\nb"',
    'a\'b\'"c"',
    '!',
    '%',
    '{}',
  ],
  [
    '$A',
    '"$B"',
    '${C:-none}',
    '$(echo hi)',
    '`echo hi`',
    '*.json',
    '{a,b}',
    '~root',
    '$1',
    '$((1+1))',
    "$'a'",
    '# said',
    '\\',
  ],
);
const assignment = mostly(
  [
    'A=1',
    'B=2',
    'A="a b"',
    "B='x y'",
    'A=app:*',
    'A=~/state',
    'B="~/x"',
    'A=${A:-5}',
    'B=$npm_package_version',
    'A=a#b',
    'A=a=b',
    'NODE_OPTIONS=--max-http-header-size=1234',
    'NODE_OPTIONS="--stack-trace-limit=3 --no-warnings"',
    'A=',
  ],
  ['B=$A', 'A=$HOME/x', 'A=x:~/y', 'A=$(echo 1)', 'B=${A:-6}'],
);
const nodeFlag = mostly(
  [
    '--no-warnings',
    '--stack-trace-limit=7',
    '--max-http-header-size 2000',
    '--max-http-header-size=3000',
    '--title named',
    '--enable-source-maps',
    '--',
  ],
  ['--made-up', '--title=$A'],
);
const launch = fc
  .tuple(
    some(assignment, 2),
    one('', '', 'env ', 'exec '),
    some(nodeFlag, 1),
    some(argument, 4),
    one(
      '',
      '',
      '',
      '--env-file=TOP.env ',
      '--env-file TOP.env --env-file=TOP.env.local ',
      '--env-file=TOP.env.local --env-file=TOP.env ',
    ),
  )
  .map(([variables, wrapper, flags, args, files]) => {
    const front = wrapper === 'env ' ? `env ${variables} ` : `${variables} ${wrapper}`;
    return `${front}node ${files}${flags} TOPjob.js ${args}`.trim();
  });
const earlier = mostly(
  ['', '', '', 'export A=7 && ', 'export B="x y"; ', 'A=8 && ', 'B=9; export B; ', 'true && ', 'set -e\n'],
  ['echo hi && ', 'false || ', 'node -e 0 && '],
);
const later = mostly(
  ['', '', '', ';', ' # why', ' 2>&1'],
  [' > /dev/null', ' | cat', ' && echo done > x', ' || true', ' 2 > /dev/null'],
);
const route = one(
  'direct',
  'direct',
  'cd',
  'subshell',
  'npm run inner',
  'npm run -s inner -- more "and more"',
  'A=4 npm run inner --flag',
  'cd sub && npm run inner',
  'npm --prefix sub start',
  'npm start -w sub',
);

function projectOf([command, before, after, how]) {
  const at = (top) => before + command.replaceAll('TOP', top) + after;
  const json = (name, version, scripts) => ({ name, version, scripts, config: { off: false, words: 'a b' } });
  const start = { direct: at(''), cd: `cd sub && ${at('../')}`, subshell: `(cd sub && ${at('../')}\n)` }[how] ?? how;
  return {
    'package.json': { ...json('job', '1.2.3', { start, inner: at('') }), workspaces: ['sub'] },
    'sub/package.json': json('sub', '4.5.6', { start: at('../'), inner: at('../') }),
    'job.js': PROGRAM,
    '.gitignore': '.env*',
    ...ENV_FILES,
  };
}

test('a built job starts as npm would start it, or the build says that it may not', () => {
  const counts = { same: 0, warned: 0 };
  const property = fc.property(fc.tuple(launch, earlier, later, route), (drawn) => {
    const [cwd, home, server] = [folder(projectOf(drawn)), folder(), folder(ENV_FILES)];
    const expected = run(['npm', 'start', '--silent', '--no-update-notifier'], { cwd, home, env: { ROOT: cwd } });
    fc.pre(expected.status === 0);
    const build = polyglot(['build', '-o', join(server, 'job'), '--json'], { cwd });
    assert.not.match(build.stderr, /fault in polyglot|^\s+at /m);
    if (build.status !== 0 || JSON.parse(build.stdout).warnings.length > 0) return void counts.warned++;
    const actual = run([join(server, 'job')], { home, env: { ROOT: server } });
    assert.is(
      actual.stdout.trim().split('\n').at(-1),
      expected.stdout.trim().split('\n').at(-1),
      `${actual.stdout}${actual.stderr} and not ${expected.stdout}`,
    );
    counts.same++;
  });
  fc.assert(property, { seed: 35, numRuns: DRAWS, endOnFailure: true, includeErrorInReport: true });
  if (process.env.DRAWS) console.log(counts);
  assert.ok(counts.same > DRAWS / 3, 'a build that warns of everything proves nothing');
});

test.run();
