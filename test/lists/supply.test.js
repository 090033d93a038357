// The one list of what the server must supply is right in both directions.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { job, repository } from '../support/checking.js';
import { bareBuild } from '../support/lists.js';
import { installed, polyglot, succeeds, write } from '../support/project.js';

const PASSWORD = 'x7qm-4kzt-b2vw-9hdc';
const READS_ENV = installed('loader', {
  'index.js': `try { require('fs').readFileSync(require('path').resolve(process.cwd(), '.env')) } catch {}`,
});

test('it has the script’s env file and a config that an argument names, and following it gives a working job', () => {
  const code = `console.log(process.env.KEY, fs.readFileSync(process.argv[2].split('=')[1], 'utf8'))`;
  const local = { '.env': 'KEY=k', 'conf/site.yml': 'name: shop' };
  const cwd = repository(
    job('node --env-file=.env job.js --config=conf/site.yml', code, { '.gitignore': '.env\nconf' }),
    local,
  );
  const built = bareBuild(cwd, ['--require-env', 'KEY']);
  assert.equal(
    [built.supplied.sort(), built.supply.variables],
    [['.env', 'conf/site.yml'], [{ name: 'KEY', description: '' }]],
  );
  succeeds(polyglot(['check', built.file], { cwd }), 'k name: shop\n');
  write(built.server, local);
  succeeds(built.run(), 'k name: shop\n');
  assert.equal(JSON.parse(succeeds(polyglot(['inspect', built.file, '--json']))).supply, built.supply);
  assert.match(
    polyglot(['cron', 'add', built.file, '--kubernetes', '--schedule', '@daily']).stderr,
    /\(KEY\).*will lack conf\/site.yml\./s,
  );
});

test('a .env that only a package could read is listed if the project has one, or a sample', () => {
  const suppliedWith = (files) =>
    bareBuild(repository(job('node job.js', `require('loader')`), { ...READS_ENV, ...files })).supplied;
  assert.equal([{}, { '.env': 'A=1', '.env.test': 'A=2' }, { '.env.example': 'A=' }].map(suppliedWith), [
    [],
    ['.env'],
    ['.env'],
  ]);
});

test('it lacks the author’s logs, another job’s output and a file that the program can do without', () => {
  const code = `const old = fs.existsSync('state.json') ? JSON.parse(fs.readFileSync('state.json')) : [];
    fs.existsSync(__dirname + '/pause.txt'); console.log(old, { to: 'logs/app.log' })`;
  const made = { 'state.json': ['backups/1.tgz'], 'backups/1.tgz': '', 'logs/app.log': '' };
  assert.equal(
    bareBuild(repository(job('node job.js', code, { '.gitignore': 'backups\nstate.json\nlogs' }), made)).supplied,
    [],
  );
});

test('a settings file in TypeScript is listed as the JavaScript that the job will load', () => {
  const settings = (password) => `export const site: { password: string } = {\n  password: '${password}',\n};\n`;
  const files = {
    'package.json': { name: 'job', scripts: { start: 'tsx src/index.ts' } },
    'src/index.ts': `import { site } from './siteConfig'; console.log(site.password.length)`,
    'src/siteConfig.ts': settings(''),
  };
  const cwd = repository(files, { 'src/siteConfig.ts': settings(PASSWORD) });
  const built = bareBuild(cwd);
  assert.equal([built.supplied, built.holds(PASSWORD)], [['src/siteConfig.js'], false]);
  succeeds(polyglot(['check', built.file], { cwd }), '19\n');
  write(built.server, { 'src/siteConfig.js': settings(PASSWORD).replace(': { password: string }', '') });
  succeeds(built.run(), '19\n');
});

test('check supplies nothing else, so a gap in the list fails it', () => {
  const cwd = repository(job('node job.js', `fs.readFileSync([...'yek.a'].reverse().join(''))`), { 'a.key': 'k' });
  const { file, supplied } = bareBuild(cwd);
  assert.equal(supplied, []);
  const { status, stderr } = polyglot(['check', file], { cwd });
  assert.equal([status, /a.key +it may be a secret/.test(stderr)], [1, true]);
});

test('of the files that a computed name may mean, it has those of the job’s stage', () => {
  const all = Object.fromEntries(
    ['.env', '.env.bak', '.env.test', '.env.staging', '.env.staging.local'].map((name) => [name, 'A=1']),
  );
  const flow = installed('flow', { 'index.js': `exports.pattern = '.env[.stage][.local]'` });
  const suppliedFor = (code) =>
    bareBuild(
      repository(job('NODE_ENV=staging node job.js', code, { '.gitignore': '.env*\nnode_modules' }), {
        ...all,
        ...flow,
      }),
    ).supplied.sort();
  assert.equal(suppliedFor(`require('flow')`), ['.env', '.env.staging', '.env.staging.local']);
  assert.equal(suppliedFor('process.loadEnvFile()'), ['.env']);
});

test.run();
