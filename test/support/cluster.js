// A real Kubernetes API server in a network of its own, and a stand-in for the kubelet, since no pod can run in CI.
import { generateKeyPairSync } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { canMount, ROOT, which } from './machine.js';
import { folder, PATH, run, start, succeeds, until, write } from './project.js';

const TOOLS = join(ROOT, '.ci/nodes/kubernetes/bin');
export const hasCluster = canMount && fs.existsSync(TOOLS) && !!which('ip');

/** As process 1 of its namespace, this shell takes both servers with it when its input ends. */
const SERVERS = `ip link set lo up
  etcd --data-dir data >etcd.log 2>&1 &
  kube-apiserver --etcd-servers http://127.0.0.1:2379 --bind-address 127.0.0.1 --advertise-address 127.0.0.1 \\
    --endpoint-reconciler-type none --cert-dir certs --token-auth-file tokens --service-cluster-ip-range 10.0.0.0/24 \\
    --service-account-key-file key --service-account-signing-key-file key --service-account-issuer test \\
    --disable-admission-plugins ServiceAccount >api.log 2>&1 &
  echo started; read -r _`;

/** `kubectl` acts in a namespace that enforces the restricted Pod Security Standard. */
export async function startCluster() {
  const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs1', format: 'pem' });
  const cwd = folder({ key, tokens: 'test,admin,admin,system:masters\n' });
  const env = { PATH: `${TOOLS}:${PATH}:/usr/sbin` };
  const servers = start(['unshare', '--net', '--pid', '--fork', 'sh', '-ec', SERVERS], { cwd, env });
  await servers.printed('started');
  const client = `nsenter --net=/proc/${servers.pid}/ns/net kubectl --server https://127.0.0.1:6443 --token test
    --certificate-authority certs/apiserver.crt --namespace jobs`.split(/\s+/);
  const kubectl = (args, input) => run([...client, ...args], { cwd, env, input });
  await until(() => kubectl(['get', '--raw', '/readyz']).status === 0);
  succeeds(kubectl(['create', 'namespace', 'jobs']));
  const labels = ['enforce', 'warn'].map((mode) => `pod-security.kubernetes.io/${mode}=restricted`);
  succeeds(kubectl(['label', 'namespace', 'jobs', ...labels]));
  const get = (kind, name) => JSON.parse(succeeds(kubectl(['get', kind, name, '-o', 'json'])));
  return { kubectl, get, stop: () => servers.stdin.end() && servers.done };
}

/** A ConfigMap's files are links into a hidden folder. */
function projected({ binaryData }) {
  const files = Object.entries(binaryData).flatMap(([name, data]) => [
    [`..2026_01_01/${name}`, Buffer.from(data, 'base64')],
    [name, { link: `..data/${name}` }],
  ]);
  return folder({ ...Object.fromEntries(files), '..data': { link: '..2026_01_01' } });
}

function openFolder(path = folder()) {
  fs.chmodSync(path, 0o2777);
  return path;
}

/**
 * Runs a pod's command as its user, under a read-only root that holds the system's programs, `node` and `imageFiles`.
 * `claims` gives the folder of each PersistentVolumeClaim.
 */
export function runPod(cluster, spec, { node, claims = {}, imageFiles = {} }) {
  const [{ command, args = [], env, envFrom, workingDir, volumeMounts }] = spec.containers;
  const { runAsUser, runAsGroup } = spec.securityContext;
  const root = folder(imageFiles);
  const mounts = volumeMounts.map(({ name, mountPath, readOnly }) => {
    const { configMap, persistentVolumeClaim: claim } = spec.volumes.find((volume) => volume.name === name);
    const source = configMap
      ? projected(cluster.get('configmap', configMap.name))
      : openFolder(claims[claim?.claimName]);
    return `mkdir -p .${mountPath}; mount --bind ${readOnly ? '-o ro' : ''} ${source} .${mountPath}`;
  });
  const secrets = envFrom.flatMap(({ secretRef: { name } }) => {
    const { stdout } = cluster.kubectl(['get', 'secret', name, '-o', 'json']);
    return Object.entries(stdout ? JSON.parse(stdout).data : {}).map(([key, value]) => [key, atob(value)]);
  });
  const variables = Object.fromEntries([...secrets, ...env.map(({ name, value }) => [name, value])]);
  const expand = (word) =>
    word.replace(/\$\$|\$\((\w+)\)/g, (whole, name) => (name ? (variables[name] ?? whole) : '$'));
  write(root, { 'etc/passwd': 'node:x:1000:1000::/home/node:/bin/sh\n', 'image/node': '', 'dev/null': '' });
  const script = `mount --bind ${root} ${root}; cd ${root}; mkdir -p proc
    for name in bin lib lib64 usr; do [ ! -e /$name ] || { mkdir -p $name; mount --bind -o ro /$name $name; }; done
    mount --bind ${node} image/node; mount --bind /dev/null dev/null; mount -t proc none proc
    ${mounts.join('\n')}
    mount -o remount,bind,ro ${root}
    unshare --root=${root} --wd=${workingDir} setpriv --reuid ${runAsUser} --regid ${runAsGroup} --clear-groups \\
      --no-new-privs --bounding-set -all env -i PATH=/image:/usr/bin:/bin HOSTNAME=pod "$@"`;
  const assignments = Object.entries(variables).map((pair) => pair.join('='));
  const words = [...assignments, ...[...command, ...args].map(expand)];
  return run(['unshare', '--mount', '--net', '--pid', '--fork', 'sh', '-ec', script, 'sh', ...words], {
    env: { PATH: `${PATH}:/usr/sbin` },
  });
}
