import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { startedAs } from '../boot/started-as.js';
import { type LockFolder, lockFolders } from './lock-folder.js';

// A lock is a folder that holds one listening socket. The kernel closes the socket when its process dies, so a lock
// is never stale, and rename() onto a folder succeeds only while that is absent or empty, so only one start wins.
// The processes of one run each put a socket into that folder, named after the run, so it is held until the last ends.

const RETRY_EVERY_MS = 1000;

/** The sockets by which this process holds its locks. */
const servers: Server[] = [];
let isReleased = false;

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
    const isTaken = await claim(lock, candidate, name, run);
    if (isTaken && !isReleased) servers.push(server);
    else server.close();
    return isTaken;
  } finally {
    rmSync(candidate, { recursive: true, force: true });
  }
}

/** Only looks, so it works on a disk that cannot be written. */
async function isHeldIn(folder: LockFolder, name: string, run: string): Promise<boolean> {
  const lock = attempt(() => join(folder.find(), name));
  if (!lock) return false;
  const others = attempt(() => readdirSync(lock))?.filter((holder) => !holder.startsWith(run)) ?? [];
  return (await Promise.all(others.map((holder) => isListening(join(lock, holder))))).includes(true);
}

/**
 * Takes the lock in the usual folder or, if that is full or read-only, in every spare one that works. It then looks in
 * the rest, since the disk may have filled or emptied after another run took its own.
 */
async function takeSomewhere(host: Host, name: string, run: string): Promise<boolean> {
  const { usual, spares } = lockFolders();
  const held: LockFolder[] = [];
  const failures: unknown[] = [];
  const takeIn = async (folder: LockFolder): Promise<boolean> => take(join(folder.create(), name), run);
  for (const folder of [usual, ...spares]) {
    try {
      if (!(await takeIn(folder))) return false;
      held.push(folder);
      host.say(`holding the lock in ${folder.find()}`);
      if (folder === usual) break;
    } catch (error) {
      failures.push(error);
    }
  }
  if (held.length === 0) throw failures[0];
  for (const folder of [usual, ...spares]) {
    if (!held.includes(folder) && (await isHeldIn(folder, name, run))) return false;
  }
  // Earlier releases look only in the usual folder, so it is taken as soon as it has room.
  const retry = (): unknown => setTimeout(() => takeIn(usual).catch(retry), RETRY_EVERY_MS).unref();
  const mayRecover = /^E(NOSPC|DQUOT|ROFS)$/.test(`${(failures[0] as NodeJS.ErrnoException)?.code}`);
  if (mayRecover) retry();
  return true;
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
  const isWindows = process.platform === 'win32';
  // Machines may share a home folder. macOS is left out because it changes its name with the network.
  const machine = process.platform === 'darwin' ? '' : isWindows ? userInfo().username : hostname();
  // Both paths: a link shares its target's lock, and keeps its own when it is pointed at a new release.
  for (const path of new Set([host.file, startedAs(host)])) {
    const name = [`${machine} ${path}`, `${path} ${machine}.`]
      .map((text) => host.checksum(Buffer.from(text)).toString(36))
      .join('');
    if (!(await (isWindows ? takePipe(name, run) : takeSomewhere(host, name, run)))) return false;
  }
  return true;
}

/** For a process that outlives the work, as when it waits for a slow monitor. */
export function releaseLock(): void {
  isReleased = true;
  for (const server of servers.splice(0)) server.close();
}
