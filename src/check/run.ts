import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Input } from './input.js';

/** A program that is ready to start in the sandbox. */
export interface Setup {
  words: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** The folder that holds all of its own files. */
  folder: string;
  /** The project's paths that a file there may be, the likeliest first. */
  pathsOf(file: string): string[];
}

export interface Ending {
  /** 0 for a program that was stopped as asked. */
  status: number;
  pid: number;
  stdout: string;
  stderr: string;
}

const GRACE_MS = 5000;

/** Without `input` it has the terminal, and its errors are passed on as `reword` puts them. With it, its output is kept. */
export async function run(
  { words: [program = '', ...args], cwd, env }: Setup,
  { input, reword, stopAfterMs }: { input?: Input; reword(text: string): string; stopAfterMs?: number },
): Promise<Ending> {
  const stdio = input ? 'pipe' : 'inherit';
  const child = spawn(program, args, { cwd, env: { ...env, PWD: cwd }, stdio: [stdio, stdio, 'pipe'] });
  const ending = { stdout: '', stderr: '' };
  if (child.stdin) input?.giveTo(child.stdin);
  child.stdout?.setEncoding('utf8').on('data', (text) => (ending.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    if (input) ending.stderr += text;
    else process.stderr.write(reword(text));
  });
  // A terminal sends it to the program too, whose end is what is waited for.
  const [ignore, passOn] = [(): void => {}, (): boolean => child.kill()];
  process.on('SIGINT', ignore).on('SIGTERM', passOn);
  const closed = once(child, 'close');
  let isStopped = false;
  function stop(): void {
    child.kill(isStopped ? 'SIGKILL' : 'SIGTERM');
    isStopped = true;
    limit = setTimeout(stop, GRACE_MS);
  }
  let limit = stopAfterMs ? setTimeout(stop, stopAfterMs) : undefined;
  const [status, signal] = await once(child, 'exit');
  clearTimeout(limit);
  // A daemon that it has left may keep the streams open for good.
  const timer = setTimeout(() => [child.stdout, child.stderr].map((stream) => stream?.destroy()), 2000);
  await closed;
  clearTimeout(timer);
  process.off('SIGINT', ignore).off('SIGTERM', passOn);
  return {
    ...ending,
    pid: Number(child.pid),
    status: isStopped ? 0 : (status ?? 128 + constants.signals[signal as NodeJS.Signals]),
  };
}
