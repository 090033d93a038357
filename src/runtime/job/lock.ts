import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { startedAs } from '../boot/started-as.js';
import { lockRoot } from './lock-folder.js';

// A lock is a folder that holds one listening socket. The kernel closes the socket when its process dies, so a lock
// is never stale, and rename() onto a folder succeeds only while that is absent or empty, so only one start wins.
// The processes of one run each put a socket into that folder, named after the run, so it is held until the last ends.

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

/** Whether a process of another run listens in the lock. Sockets that are dead are removed. */
async function isHeldByOther(lock: string, run: string): Promise<boolean> {
  for (const holder of attempt(() => readdirSync(lock)) ?? []) {
    if (holder.startsWith(run)) continue;
    if (await isListening(join(lock, holder))) return true;
    // Each socket has a name of its own, so this can never remove a newer holder's.
    rmSync(join(lock, holder), { force: true });
  }
  return false;
}

async function claim(lock: string, candidate: string, name: string, run: string): Promise<boolean> {
  for (;;) {
    try {
      renameSync(candidate, lock);
      return true;
    } catch (error) {
      if (!['ENOTEMPTY', 'EEXIST'].includes(`${(error as NodeJS.ErrnoException).code}`)) throw error;
    }
    if (await isHeldByOther(lock, run)) return false;
    if (!attempt(() => readdirSync(lock))?.some((holder) => holder.startsWith(run))) continue;
    renameSync(join(candidate, name), join(lock, name));
    // The run may have ended, and another begun, since the look above.
    return !(await isHeldByOther(lock, run));
  }
}

async function take(lock: string, run: string): Promise<boolean> {
  const name = run + Math.random().toString(36).slice(2, 6);
  const candidate = `${lock}.${name}`;
  mkdirSync(candidate);
  try {
    const server = createServer((socket) => socket.destroy()).unref();
    await new Promise<void>((listening, failed) => {
      atSocket(join(candidate, name), (path) =>
        server.on('error', failed).listen({ path, exclusive: true }, listening),
      );
    });
    return await claim(lock, candidate, name, run);
  } finally {
    rmSync(candidate, { recursive: true, force: true });
  }
}

/** Windows has named pipes, which only one process can create. Its holder tells which run it is. */
function takePipe(name: string, run: string): Promise<boolean> {
  const path = `\\\\.\\pipe\\polyglot-${name}`;
  return new Promise((settle) => {
    const askHolder = (ifNone: () => void): Socket =>
      connect(path)
        .on('error', ifNone)
        .once('data', (answer) => settle(`${answer}` === run));
    const create = (): unknown =>
      createServer((socket) => socket.on('error', () => {}).end(run))
        .unref()
        .on('error', () => askHolder(() => settle(false)))
        .listen({ path, exclusive: true }, () => settle(true));
    // Wine lets a second process create it, so the question comes first.
    askHolder(create);
  });
}

/** Takes the lock until this process ends. Gives false if another run holds it. */
export async function takeLock(host: Host): Promise<boolean> {
  const run = `${host.runToken?.split(' ')[0]}`;
  const root = process.platform === 'win32' ? undefined : lockRoot();
  // Machines may share a home folder. macOS is left out because it changes its name with the network.
  const machine = process.platform === 'darwin' ? '' : root ? hostname() : userInfo().username;
  // Both paths: a link shares its target's lock, and keeps its own when it is pointed at a new release.
  for (const path of new Set([host.file, startedAs(host)])) {
    const name = [`${machine} ${path}`, `${path} ${machine}.`]
      .map((text) => host.checksum(Buffer.from(text)).toString(36))
      .join('');
    if (!(await (root ? take(join(root, name), run) : takePipe(name, run)))) return false;
  }
  host.say(`holding the lock in ${root ?? 'a named pipe'}`);
  return true;
}
