import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseAllDocuments } from 'yaml';
import { hasCluster, runPod, startCluster } from '../support/cluster.js';
import { ARM_NODE, STANDALONE_NODE as node, testIf } from '../support/machine.js';
import { buildTool, fails, folder, polyglot, read, succeeds } from '../support/project.js';

const ECHO = { 'app.cjs': 'console.log(JSON.stringify(process.argv.slice(2)));' };
const COUNTER = {
  'src/index.cjs': `const fs = require('fs'), path = require('path'), data = path.join(__dirname, '../data');
    fs.mkdirSync(data, { recursive: true }); fs.appendFileSync(data + '/runs', 'x');
    console.log(fs.readFileSync(__dirname + '/a.txt') + fs.readFileSync(data + '/runs'), process.env.TOKEN);`,
  'src/a.txt': 'run ',
  'package.json': {},
};
const echo = buildTool(ECHO);
const manifests = ({ file }, ...flags) =>
  polyglot(['cron', 'add', file, '--kubernetes', '--schedule', '@daily', ...flags]);
const withData = (bytes) => buildTool({ ...ECHO, 'data.bin': randomBytes(bytes) }, ['--include', 'data.bin']);
const podOf = (cronJob) => cronJob.spec.jobTemplate.spec.template.spec;

const canRun = hasCluster && node;
let cluster;
test.before(async () => {
  if (canRun) cluster = await startCluster();
});
test.after(() => cluster?.stop());

/** Gives the CronJob as the server has stored it, once the server has also admitted its pod. */
function apply(printed, ...flags) {
  const result = cluster.kubectl(['apply', '-f', '-', '-o', 'name', ...flags], succeeds(printed));
  assert.equal([result.status, result.stderr], [0, '']);
  const cronJob = cluster.get('cronjob', result.stdout.trim().split('/').pop());
  const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'trial' }, spec: podOf(cronJob) };
  const admit = () => cluster.kubectl(['create', '--dry-run=server', '-f', '-'], JSON.stringify(pod));
  succeeds(admit());
  pod.spec = { ...pod.spec, securityContext: {} };
  fails(admit(), 1, 'violates PodSecurity');
  return cronJob;
}

testIf(canRun, 'the server takes the manifests, and the title and each argument stay text', () => {
  const args = ['$(HOME)', '$$(HOME)', '$', 'no', '010', '', 'a: b #c', '"\'\\', 'x\ny', 'é\u2028\u0085\x7f', '--'];
  const title = 'Ann’s "job": no';
  const printed = manifests(
    echo,
    '--schedule',
    '0 4 */2 * *',
    '--title',
    title,
    '--time-zone',
    'Asia/Kolkata',
    '--',
    ...args,
  );
  const cronJob = apply(printed);
  const { schedule, timeZone, concurrencyPolicy } = cronJob.spec;
  assert.equal(
    [schedule, timeZone, concurrencyPolicy, cronJob.metadata.annotations['kubernetes.io/description'], printed.stderr],
    ['0 4 1-31/2 * *', 'Asia/Kolkata', 'Allow', title, ''],
  );
  assert.equal(JSON.parse(succeeds(runPod(cluster, podOf(cronJob), { node }))), args);
  for (const other of ['é', 'x'.repeat(80), '7'])
    apply(manifests(echo, '--title', other, '--schedule', '0 0 13 jan sat-sun'));
});

testIf(canRun, 'a job gets its variables from the Secret, and keeps its state and log on the volume', () => {
  const flags = ['--lock', '--retries', '2', '--retry-delay', '10ms', '--log', 'job.log', '--require-env', 'TOKEN'];
  for (const [title, layout] of [
    ['Plain job', []],
    ['Rooted job', ['--data-dir', '.', '--chdir', '.']],
  ]) {
    const job = buildTool(COUNTER, [...flags, ...layout]);
    const printed = manifests(job, '--title', title, '--volume', 'data');
    const cronJob = apply(printed);
    const pod = podOf(cronJob);
    assert.equal(
      [cronJob.spec.concurrencyPolicy, cronJob.spec.jobTemplate.spec.backoffLimit, pod.restartPolicy],
      ['Forbid', 0, 'Never'],
    );
    assert.is(pod.containers[0].securityContext.readOnlyRootFilesystem, true);
    const claims = { data: folder() };
    fails(runPod(cluster, pod, { node, claims }), 78, 'TOKEN');
    const [, command] = /^ {2}kubectl (.*) --from-env-file=\.env\n$/m.exec(printed.stderr);
    succeeds(cluster.kubectl([...command.split(' '), '--from-literal=TOKEN=t']));
    for (const count of ['x', 'xx']) succeeds(runPod(cluster, pod, { node, claims }), `run ${count} t\n`);
    assert.equal([read(claims.data, 'data/runs'), read(claims.data, 'job.log').includes('run xx')], ['xx', true]);
  }
});

testIf(canRun, 'a file of up to 1 MiB goes in a ConfigMap, and a larger one in an image', () => {
  const fitting = withData(690_000);
  assert.ok(fitting.size > 950_000, `${fitting.size}`);
  const printed = manifests(fitting, '--title', 'fitting');
  fails(printed, 0, 'kubectl apply --server-side');
  succeeds(runPod(cluster, podOf(apply(printed, '--server-side')), { node }), '[]\n');

  const large = withData(1e6);
  const refusal = manifests(large);
  fails(refusal, 1, /--image:\n {2}FROM node:24-slim\n {2}COPY \S*tool \S+\n$/);
  assert.is(refusal.stdout, '');
  const pod = podOf(apply(manifests(large, '--title', 'large', '--image', 'team/job:1')));
  const imageFiles = { [refusal.stderr.trim().split(' ').pop()]: fs.readFileSync(large.file) };
  assert.is(pod.containers[0].image, 'team/job:1');
  succeeds(runPod(cluster, pod, { node, imageFiles }), '[]\n');
});

testIf(ARM_NODE, 'the image and the machine suit the file', () => {
  const podFor = (tool) => podOf(parseAllDocuments(succeeds(manifests(tool)))[1].toJS());
  assert.is(podFor(buildTool(ECHO, ['--target', 'node26'])).containers[0].image, 'node:26-slim');
  const addon = { 'app.cjs': "require('./a.node');", 'a.node': fs.readFileSync(ARM_NODE).subarray(0, 64) };
  assert.is(podFor(buildTool(addon, ['--platform', 'linux-arm64'])).nodeSelector['kubernetes.io/arch'], 'arm64');
});

test('a job that is seen to keep state gets a warning without --volume', () => {
  for (const files of [COUNTER, { 'app.cjs': "require('fs').writeFileSync('seen.json', '');" }]) {
    const job = buildTool(files);
    fails(manifests(job), 0, /warning: this job keeps state.*--volume/);
    assert.is(manifests(job, '--volume', 'data').stderr, '');
  }
});

test('what a cluster would refuse is refused here', () => {
  fails(manifests(echo, '--schedule', '@reboot'), 2, 'no boot');
  fails(manifests(echo, '--volume', '/data'), 2, 'PersistentVolumeClaim');
  fails(manifests(echo, '--image', 'a b'), 2, 'the name of an image');
  fails(manifests(echo, '--systemd'), 2, 'neither');
  fails(polyglot(['cron', 'add', echo.file, '--volume', 'data']), 2, 'go with --kubernetes');
});

test.run();
