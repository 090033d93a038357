import { shellQuote } from '../../executable/shell-quote.js';

/** The arguments and environment that start this file again through its shell half. `node` is a path or "search". */
export function shellLaunch(node: string, stage: string): [string[], NodeJS.ProcessEnv] {
  const flags = process.execArgv.map(shellQuote).join(' ');
  const state = { _POLYGLOT_NODE: node, _POLYGLOT_STAGE: stage, _POLYGLOT_FLAGS: flags };
  return [process.argv.slice(1), Object.assign({}, process.env, state)];
}

/** Ends this process the way a child ended. */
export function exitLike(status: number | null, signal: NodeJS.Signals | null): never {
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exit(status === null ? 1 : status);
}
