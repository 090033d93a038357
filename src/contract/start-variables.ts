import type { Settings } from './manifest.js';

/** Whether Node, or a library under it, reads the variable before any JavaScript runs. */
export const isReadAtStart = (name: string): boolean =>
  /^(NODE_(?!ENV$)|UV_|OPENSSL_|SSL_CERT_|LD_|DYLD_|MALLOC_|ICU_|LC_|LANG$|POLYGLOT_NODE$)/.test(name);

export const needsSupervisor = ({ timeoutMs, retries, quietSuccess, log, ping }: Settings): boolean =>
  !!(timeoutMs || retries || quietSuccess || log || ping);

/** The files of variables that a run reads. A later one wins. */
export const dotenvsOf = ({ dotenv, dotenvs }: Settings): NonNullable<Settings['dotenvs']> =>
  dotenvs ?? (dotenv ? [{ path: dotenv }] : []);

/** The variables that the server must set. */
export const requiredVariables = ({ requireEnv, ping }: Settings): { name: string; description: string }[] =>
  Object.entries({
    ...(ping && { [ping]: "the monitor's address, without which nothing is reported" }),
    ...requireEnv,
  }).map(([name, description]) => ({ name, description }));

export const hasJobOption = (settings: Settings): boolean => !!settings.lock || needsSupervisor(settings);

/** Under a supervisor, Node's flags are for the program's process alone. */
export const flagsForFirstNode = (settings: Settings): string[] =>
  needsSupervisor(settings) ? [] : (settings.nodeFlags ?? []);

/** The shell cannot tell where a relative file of certificates lies, so the runtime applies that default. */
export const defaultsForShell = ({ env = {} }: Settings): [name: string, value: string][] =>
  Object.entries(env).filter(([name, value]) => name !== 'NODE_EXTRA_CA_CERTS' || value.startsWith('/'));

export const needsShell = (settings: Settings): boolean =>
  !!settings.prelude ||
  flagsForFirstNode(settings).length > 0 ||
  defaultsForShell(settings).some(([name]) => isReadAtStart(name));
