// What reaches a monitor, by which way, and what the job then says.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf, which } from '../support/machine.js';
import { certificate, monitor, proxy } from '../support/monitor.js';
import { buildTool, fails, folder, installed, succeeds, THREE_WAYS, write } from '../support/project.js';

const APP = { 'app.cjs': 'if (process.argv[2]) console.log(eval(process.argv[2])), (process.exitCode = 1);' };
const tool = buildTool(APP, ['--ping', 'PING', '--dotenv', 'job.env']);
const tls = which('openssl') && certificate();

/** Runs the job with these lines as its dotenv file. */
function runWith(variables, args = [], options = {}) {
  const lines = Object.entries(variables).map(([name, value]) => `${name}=${value}\n`);
  write(tool.folder, { 'job.env': lines.join('') });
  return tool.start(args, options).done;
}

test('an answer of 200 that drops the ping is no delivery', async () => {
  for (const text of ['OK (not found)', 'OK (rate limited)']) {
    const { env } = await monitor('/s3cret', () => [200, text]);
    fails(await runWith(env), 0, `cannot report this run's success to Healthchecks (it answered 200 ${text})`);
  }
  const { env } = await monitor('/s3cret', () => [404, 'no check s3cret']);
  fails(await runWith(env), 0, '(it answered 404)');
});

test('Sentry hears in_progress, and ok or error, paired by an id', async () => {
  const { requests, env } = await monitor('/api/42/cron/nightly/key/?environment=eu', () => 202);
  for (const args of [[], ['1']]) await runWith(env, args);
  assert.equal(
    requests.map(({ path, query }) => [path, query.status, query.environment]),
    ['in_progress', 'ok', 'in_progress', 'error'].map((status) => ['/api/42/cron/nightly/key/', status, 'eu']),
  );
  const ids = requests.map(({ query }) => query.check_in_id);
  assert.equal([ids[0] === ids[1], ids[1] === ids[2], ids[2] === ids[3]], [true, false, true]);
});

test('Cronitor’s /ping/ address is told from that of a self-hosted Healthchecks by its key', async () => {
  const cronitor = await monitor(`/ping/${'0f'.repeat(16)}/nightly`);
  const healthchecks = await monitor('/ping/fqOOd6-F4MMNuCEnzTU01w/nightly');
  for (const { env } of [cronitor, healthchecks]) await runWith(env);
  assert.equal(
    [cronitor.requests.map(({ query }) => query.state), healthchecks.actions()],
    [
      ['run', 'complete'],
      ['start', '0'],
    ],
  );
});

test('a heartbeat is requested as it is, after a success alone', async () => {
  const urls = [];
  const { env } = await monitor('/api/push/x?a=b%20c&d', (_, url) => urls.push(url) && 200);
  for (const args of [['1'], []]) assert.is((await runWith({ PING: `heartbeat:${env.PING}` }, args)).stderr, '');
  assert.equal(urls, ['/api/push/x?a=b%20c&d']);
});

test('values from the dotenv file and required variables are blanked out of what is sent', async () => {
  const needy = buildTool(APP, ['--ping', 'PING', '--dotenv', 'job.env', '--require-env', 'TOKEN']);
  const lines = [
    'PORT=5432',
    'PIN=1234',
    'DB=postgres://ann:p%40ssword@db/x',
    'PEM="line one\\nline two"',
    'Q=a"b c"d',
  ];
  write(needy.folder, { 'job.env': lines.join('\n') });
  const printed = `with (process.env) [PORT, PIN, DB, 'p@ssword', JSON.stringify(PEM), 'line two', encodeURIComponent(Q), TOKEN].join(' ')`;
  for (const path of ['/uuid', '/api/push/token', '/p/key/job']) {
    const { requests, env } = await monitor(path);
    const { stdout } = await needy.start([printed], { env: { ...env, TOKEN: 'hunter2é' } }).done;
    const { body, query } = requests.at(-1);
    assert.match(stdout, 'hunter2é');
    assert.match(query.msg ?? query.message ?? `${body}`, '5432 [PIN] [DB] [DB] "[PEM]" [PEM] [Q] [TOKEN]');
  }
  const { requests, env } = await monitor();
  const TOKEN = `${'secret'.repeat(150)}!`;
  await needy.start(['process.env.TOKEN.repeat(40)'], { env: { ...env, TOKEN } }).done;
  assert.match(`${requests.at(-1).body}`, /^(\[TOKEN])+\n$/);
});

for (const major of NODE_MAJORS) {
  testIf(tls && nodeOf(major), `a proxy and an authority from the dotenv file serve, on Node ${major}`, async () => {
    const { seen, address } = await proxy();
    for (const [variable, secure] of [['HTTP_PROXY'], ['https_proxy', tls]]) {
      const { env, requests, actions } = await monitor('/s3cret', undefined, secure);
      const variables = {
        PING: env.PING.replace('//', '//me:pw@'),
        [variable]: address,
        NODE_EXTRA_CA_CERTS: tls.file,
      };
      const { stderr } = await runWith(variables, ['"boom"'], { via: [nodeOf(major)] });
      const { body, headers } = requests.at(-1);
      assert.equal(
        [stderr, actions(), `${body}`, headers.authorization, headers['proxy-authorization']],
        ['', ['start', '1'], 'boom\n', secure && `Basic ${btoa('me:pw')}`, undefined],
      );
    }
    assert.equal(seen, ['POST', 'POST', 'CONNECT', 'CONNECT']);
  });
}

test('NO_PROXY takes a host, a port, a range or a star', async () => {
  const { env, actions } = await monitor();
  const { host } = new URL(env.PING);
  const cases = { '*': 0, 'a.test, 127.0.0.1': 0, [host]: 0, '127.0.0.0/8': 0, '127.0.0.1:1,27.0.0.1,10.0.0.0/8': 2 };
  for (const [NO_PROXY, count] of Object.entries(cases)) {
    const { seen, address } = await proxy();
    await runWith({ ...env, HTTP_PROXY: address, NO_PROXY });
    assert.is(seen.length, count, NO_PROXY);
  }
  assert.is(actions().length, 10);
});

testIf(tls, 'an error names its cause and the variable that mends it, and no address', async () => {
  const [plain, secure] = [await monitor(), await monitor('/s3cret', undefined, tls)];
  const [open, closed] = [await proxy(), await proxy()];
  closed.server.close();
  const cases = [
    [secure.env, /certificate is not trusted.*Set NODE_EXTRA_CA_CERTS/],
    [{ ...secure.env, HTTPS_PROXY: open.host }, 'the proxy answered 407). Check HTTPS_PROXY'],
    [{ ...plain.env, http_proxy: open.host }, 'the proxy answered 407). Check http_proxy'],
    [{ ...plain.env, HTTP_PROXY: closed.address }, 'the proxy failed: ECONNREFUSED). Check HTTP_PROXY'],
    [{ ...plain.env, HTTP_PROXY: `socks5://${open.host}` }, 'the proxy has no http or https address'],
  ];
  for (const [variables, said] of cases) {
    const result = await runWith(variables);
    fails(result, 0, said);
    assert.not.match(result.stderr, /s3cret|127\.0|p%40ss/);
  }
});

test('a redirect is followed on the same host alone, with the body', async () => {
  const target = await monitor('/new');
  const redirecting = (location) => monitor('/old', (_, url) => [301, '', { location: location + url }]);
  assert.is((await runWith((await redirecting(target.env.PING)).env, ['"boom"'])).stderr, '');
  assert.equal([target.requests[1].path, `${target.requests[1].body}`], ['/new/old/1', 'boom\n']);
  const login = await monitor('/login', () => [200, '<p>', { 'content-type': 'text/html' }]);
  const refused = {
    [target.env.PING.replace('127.0.0.1', 'localhost')]: 'to another host',
    [login.env.PING]: 'to a web page',
    '': 'in a circle',
  };
  for (const [location, said] of Object.entries(refused))
    fails(await runWith((await redirecting(location)).env), 0, said);
  assert.is(target.requests.length, 2);
});

const DOTENV = installed('dotenv', {
  'config.js': `try { for (const line of require('fs').readFileSync(require('path').resolve(process.cwd(), '.env'), 'utf8').split('\\n')) {
    const [name, value] = line.split('='); process.env[name] ??= value.toUpperCase(); } } catch {}`,
});

test('a .env that the program loads serves --ping and --require-env, and is still the program’s to parse', async () => {
  const show = 'console.log(process.env.TOKEN); process.exitCode = 1;';
  const byPlace = `require('fs').readFileSync(require('path').join(__dirname, '.env')); process.env.TOKEN ??= 'OWN'; ${show}`;
  const cases = [
    [{ 'src/index.js': `require('dotenv/config'); ${show}`, ...DOTENV }, ['--chdir', '.'], 'HUNTER2\n'],
    [{ 'app.js': byPlace }, [], 'OWN\n'],
    [{ 'app.js': show }, ['--chdir', '.', '--node-flag=--env-file=.env'], 'hunter2\n'],
  ];
  for (const [files, flags, printed] of cases) {
    const job = buildTool({ ...files, 'package.json': {} }, ['--ping', 'PING', '--require-env', 'TOKEN', ...flags]);
    const { env, requests, actions } = await monitor();
    write(job.folder, { '.env': `PING=${env.PING}` });
    fails(await job.start().done, 78, `or in ${job.folder}/.env:\n  TOKEN`);
    write(job.folder, { '.env': `PING=${env.PING}\nTOKEN=hunter2` });
    assert.equal([(await job.start().done).stdout, actions()], [printed, ['78', 'start', '1']]);
    assert.not.match(`${requests[2].body}`, 'hunter2');
  }
});

test('a .env that the program does not load serves nothing', () => {
  const job = buildTool({ 'app.js': '' }, ['--require-env', 'TOKEN', '--chdir', '.']);
  write(job.folder, { '.env': 'TOKEN=x' });
  fails(job.run(), 78);
});

testIf(tls, 'a relative NODE_EXTRA_CA_CERTS is found from --chdir, or among the embedded files', async () => {
  const { env } = await monitor('/', () => [200, 'trusted'], tls);
  const app = { 'app.js': 'fetch(process.env.PING).then((r) => r.text(), (e) => e.cause.code).then(console.log);' };
  const byDefault = ['--env', 'NODE_EXTRA_CA_CERTS=certs/ca.pem'];
  const cases = [
    [[...byDefault, '--include', 'certs/ca.pem', '--chdir', '.'], {}],
    [[...byDefault, '--include', 'certs/ca.pem', '--timeout', '1m'], {}],
    [[...byDefault, '--chdir', 'work'], { 'work/certs/ca.pem': tls.cert }],
    [['--dotenv', 'e', '--chdir', '.'], { e: 'NODE_EXTRA_CA_CERTS=own.pem', 'own.pem': tls.cert }],
  ];
  for (const [flags, beside] of cases) {
    const job = buildTool({ ...app, 'certs/ca.pem': tls.cert }, flags);
    write(job.folder, beside);
    for (const via of THREE_WAYS) {
      const result = await job.start([], { env, via, cwd: folder() }).done;
      assert.equal([succeeds(result), result.stderr], ['trusted\n', ''], join(...flags));
    }
    assert.is(job.notes.join().includes('--include certs/ca.pem'), flags.includes('work'));
  }
});

test.run();
