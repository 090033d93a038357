// A real sshd on loopback. Each connection gets private mounts, in which the users and the crontabs are the test's own
// and the machine's Node is hidden. The client gets a config of its own, so no key or host of yours is touched.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { canMount, which } from './machine.js';
import { CLI, folder, PATH, read, run, start, succeeds, write } from './project.js';
import { SYSTEMD } from './scheduler.js';

const SSHD = '/usr/sbin/sshd';
const UID = 54321;
export const PASSWORD = 'open sesame';
export const hasSshd = canMount && fs.existsSync(SSHD) && !!which('ssh') && !!which('crontab');

const MOUNTS = `for name in passwd shadow; do mount --bind "$0/$name" "/etc/$name"; done
  mount -t tmpfs -o mode=755 none /run; mkdir /run/sshd
  mount --bind "$0/crontabs" /var/spool/cron/crontabs
  for node in /usr/bin/node /usr/local/bin/node; do [ ! -e $node ] || mount --bind /dev/null $node; done
  exec ${SSHD} -i -E "$0/log" -f "$0/sshd_config"`;

let shared;
function keysAndNode() {
  const path = folder();
  for (const name of ['host', 'user'])
    succeeds(run(['ssh-keygen', '-qt', 'ed25519', '-N', '', '-f', join(path, name)]));
  fs.copyFileSync(process.execPath, join(path, 'node'));
  return path;
}

function createMachine(shell, home) {
  const hash = succeeds(run(['openssl', 'passwd', '-6', PASSWORD])).trim();
  const root = folder({
    passwd: `${read('/etc/passwd')
      .match(/^(root|sshd):.*\n/gm)
      .join('')}ann:x:${UID}:${UID}::${home}:${shell}\n`,
    shadow: `ann:${hash}:20000::::::\n`,
    sshd_config: `HostKey ${shared}/host\nAuthorizedKeysFile ${shared}/user.pub\nStrictModes no\nSetEnv "PATH=${home}/bin:/usr/bin:/bin" TZ=UTC\n`,
  });
  fs.mkdirSync(join(root, 'crontabs'));
  succeeds(run(['sh', '-c', 'chgrp crontab crontabs && chmod 1730 crontabs'], { cwd: root }));
  return root;
}

/** A server named `server`, whose user has `shell` and, unless `hasNode` is false, a Node under nvm and off PATH. */
export async function sshServer({ shell = '/bin/sh', hasNode = true } = {}) {
  shared ??= keysAndNode();
  const home = join(folder(), 'ann home');
  const put = (files) => succeeds(run(['chown', '-hR', `${UID}:${UID}`, write(home, files)]));
  put({ 'bin/systemctl': SYSTEMD.systemctl, 'bin/loginctl': SYSTEMD.loginctl });
  if (hasNode) put({ '.nvm/versions/node/v1/bin/node': { link: join(shared, 'node') } });
  const root = createMachine(shell, home);

  const state = { connections: 0, cutAfterBytes: Infinity, ended: undefined };
  const listener = createServer((socket) => {
    state.connections++;
    const sshd = spawn('unshare', ['-m', 'sh', '-ec', MOUNTS, root], { stdio: ['pipe', 'pipe', 'inherit'] });
    state.ended = once(sshd, 'close');
    for (const stream of [socket, sshd.stdin]) stream.on('error', () => {});
    socket.on('data', () => socket.bytesRead > state.cutAfterBytes && socket.destroy());
    socket.on('close', () => sshd.stdin.destroy());
    socket.pipe(sshd.stdin);
    sshd.stdout.pipe(socket);
  });
  await once(listener.listen(0, '127.0.0.1').unref(), 'listening');
  const client = folder({ known_hosts: `server ${read(shared, 'host.pub')}` });
  const config = `HostName 127.0.0.1\nPort ${listener.address().port}\nUser ann\nHostKeyAlias server
    UserKnownHostsFile ${client}/known_hosts\nGlobalKnownHostsFile none\nStrictHostKeyChecking yes
    IdentityFile ${shared}/user\nIdentitiesOnly yes\nIdentityAgent none\n`;
  write(client, { config, ssh: `#!/bin/sh\nexec ${which('ssh')} -F ${client}/config "$@"` });
  const launch = (args, env) => start([process.execPath, CLI, ...args], { env: { PATH: `${client}:${PATH}`, ...env } });
  return Object.assign(state, {
    home,
    client,
    put,
    start: launch,
    polyglot: (args, env) => launch(args, env).done,
    /** The lines of the user's crontab, less the comments that cron adds. */
    table: () => (fs.existsSync(join(root, 'crontabs/ann')) ? read(root, 'crontabs/ann') : '').replace(/^#.*\n/gm, ''),
  });
}
