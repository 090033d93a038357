import { type ChildProcess, type SpawnOptions, type StdioOptions, spawn } from 'node:child_process';
import { shellQuote } from '../../contract/shell-quote.js';
import type { Host } from './host.js';
import { startedAs } from './started-as.js';

/** The arguments and environment that start this file again through its shell half. `node` is a path or "search". */
export function shellLaunch(
  host: Host,
  node: string,
  stage: string,
  nodeFlags: string[] = [],
): [string[], NodeJS.ProcessEnv] {
  if (process.platform === 'win32')
    host.die(71, 'its settings or job options need sh, which Windows lacks; build it without them');
  const flags = nodeFlags.concat(process.execArgv).map(shellQuote).join(' ');
  // The port is the program's.
  if (`${process.execArgv}${process.env.NODE_OPTIONS}`.includes('--inspect')) host.require('inspector').close();
  const state = { _POLYGLOT_NODE: node, _POLYGLOT_STAGE: stage, _POLYGLOT_FLAGS: flags };
  const env = Object.assign({}, process.env, state, host.runToken && { _POLYGLOT_RUN: host.runToken });
  return [[startedAs(host)].concat(process.argv.slice(2)), env];
}

/** Node keeps a buffer for whole messages only when they are not JSON. */
function isChannelAdvanced(): boolean {
  const hidden = (owner: object, name: string): unknown =>
    Reflect.get(owner, Object.getOwnPropertySymbols(owner).find((key) => `${key.description}` === name) || name);
  return !!hidden(hidden(process, 'kChannelHandle') || {}, 'kMessageBuffer');
}

/** Starts sh. If this process was forked, messages pass both ways between its parent and the child. */
export function spawnShell(args: string[], stdio: unknown[], options: SpawnOptions): ChildProcess {
  const send = process.connected && process.send?.bind(process);
  const channel = send
    ? { stdio: stdio.concat('ipc'), serialization: isChannelAdvanced() ? 'advanced' : 'json' }
    : { stdio };
  const child = spawn('/bin/sh', args, Object.assign(options, channel as { stdio: StdioOptions }));
  if (!send) return child;
  const ignore = (): void => {};
  process.on('message', (message, handle) => child.send(message as object, handle as never, ignore));
  child.on('message', (message, handle) => send(message, handle, {}, ignore));
  process.on('disconnect', () => child.connected && child.disconnect());
  return child;
}

/** Ends this process the way a child ended. */
export function exitLike(status: number | null, signal: NodeJS.Signals | null): never {
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exit(status === null ? 1 : status);
}
