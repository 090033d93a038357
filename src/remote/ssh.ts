import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { PolyglotError } from '../options/polyglot-error.js';
import { GREETING, LOGIN_COMMAND, serverScript, type Upload } from './server-script.js';

/** As scp does, it leaves out what a user's config sets up for logins. Nothing here bears on keys. */
const OPTIONS = ['-T', '-o', 'RemoteCommand=none', '-o', 'ClearAllForwardings=yes'];

/** Passes on what follows the greeting. Gives a test of whether that has come. */
function relayAfterGreeting(output: Readable, show: (bytes: Buffer) => void): () => boolean {
  let before: Buffer | undefined = Buffer.alloc(0);
  output.on('data', (bytes: Buffer) => {
    if (!before) return show(bytes);
    before = Buffer.concat([before, bytes]);
    const at = before.indexOf(`${GREETING}\n`);
    if (at < 0) return;
    show(before.subarray(at + GREETING.length + 1));
    before = undefined;
  });
  return () => !before;
}

/**
 * Runs JavaScript on a server, and gives its exit status. It makes one connection, so ssh asks for a password once at
 * most. Without an upload the code's stdin stays open, and its end says that the connection is gone.
 */
export async function runOnServer(
  host: string,
  code: string,
  show: (bytes: Buffer) => void,
  upload?: Upload,
): Promise<number> {
  const ssh = spawn('ssh', [...OPTIONS, '--', host, LOGIN_COMMAND], { stdio: ['pipe', 'pipe', 'inherit'] });
  const hasGreeted = relayAfterGreeting(ssh.stdout, show);
  // The server may refuse before it has read it all.
  ssh.stdin.on('error', () => {});
  ssh.stdin.write(serverScript(Buffer.byteLength(code), upload) + code);
  if (upload) ssh.stdin.end(upload.bytes);
  const [status] = await once(ssh, 'close').catch(({ code }: NodeJS.ErrnoException) => {
    throw new PolyglotError(`cannot run ssh (${code}). Install an OpenSSH client, and put it on PATH.`);
  });
  if (hasGreeted()) return status ?? 255;
  throw new PolyglotError(`cannot run sh on ${host}, so nothing was changed. Make \`ssh ${host} sh -c true\` work.`);
}
