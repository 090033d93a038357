import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../../project/attempt.js';
import type { Host } from '../boot/host.js';
import { privateFolder, userId } from '../cache/private-folder.js';

// A lock is a folder that holds one listening socket. The kernel closes the socket when its process dies, so a lock
// is never stale, and rename() onto a folder succeeds only while that is absent or empty, so only one start wins.

/** The home folder comes from the user database, since cron and a terminal may disagree on any variable. */
function lockRoot(): string {
  const chosen = process.env.POLYGLOT_LOCK_DIR;
  if (chosen) return privateFolder(resolve(chosen));
  const inHome = attempt(() => privateFolder(join(userInfo().homedir, '.local/state/polyglot/locks')));
  return inHome ?? privateFolder(`/tmp/polyglot-locks-${userId()}`);
}

/** A socket's address holds about 100 bytes, so a longer path is reached from its own folder. */
function atSocket<Result>(path: string, use: (address: string) => Result): Result {
  if (Buffer.byteLength(path) < 100) return use(path);
  const previous = process.cwd();
  process.chdir(dirname(path));
  try {
    return use(basename(path));
  } finally {
    process.chdir(previous);
  }
}

function isListening(path: string): Promise<boolean> {
  return new Promise((settle) => {
    const socket = attempt(() => atSocket(path, (address) => connect(address)));
    if (!socket) return settle(false);
    socket.on('connect', () => settle(!!socket.destroy()));
    // Any other error, such as a full backlog behind a busy program, comes from a live holder.
    socket.on('error', ({ code }: NodeJS.ErrnoException) => settle(code !== 'ECONNREFUSED' && code !== 'ENOENT'));
  });
}

async function claim(lock: string, candidate: string): Promise<boolean> {
  for (;;) {
    try {
      renameSync(candidate, lock);
      return true;
    } catch (error) {
      if (!['ENOTEMPTY', 'EEXIST'].includes(`${(error as NodeJS.ErrnoException).code}`)) throw error;
    }
    for (const holder of attempt(() => readdirSync(lock)) ?? []) {
      if (await isListening(join(lock, holder))) return false;
      // Each socket has a name of its own, so this can never remove a newer holder's.
      rmSync(join(lock, holder), { force: true });
    }
  }
}

async function take(lock: string): Promise<boolean> {
  const name = Math.random().toString(36).slice(2, 12);
  const candidate = `${lock}.${name}`;
  mkdirSync(candidate);
  try {
    const server = createServer((socket) => socket.destroy()).unref();
    await new Promise<void>((listening, failed) => {
      atSocket(join(candidate, name), (path) =>
        server.on('error', failed).listen({ path, exclusive: true }, listening),
      );
    });
    return await claim(lock, candidate);
  } finally {
    rmSync(candidate, { recursive: true, force: true });
  }
}

/** Takes the lock until this process ends. Gives false if another run holds it. */
export async function takeLock(host: Host): Promise<boolean> {
  const root = lockRoot();
  // Machines may share a home folder. macOS is left out because it changes its name with the network.
  const machine = process.platform === 'darwin' ? '' : hostname();
  // Both paths: a link shares its target's lock, and keeps its own when it is pointed at a new release.
  for (const path of new Set([host.file, `${process.argv[1]}`])) {
    const name = [`${machine} ${path}`, `${path} ${machine}.`].map((text) =>
      host.checksum(Buffer.from(text)).toString(36),
    );
    if (!(await take(join(root, name.join(''))))) return false;
  }
  host.say(`holding the lock in ${root}`);
  return true;
}
