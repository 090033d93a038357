import type { Settings } from './manifest.js';

/** Whether Node, or a library under it, reads the variable before any JavaScript runs. */
export const isReadAtStart = (name: string): boolean =>
  /^(NODE_(?!ENV$)|UV_|OPENSSL_|SSL_CERT_|LD_|DYLD_|MALLOC_|ICU_|LC_|LANG$|POLYGLOT_NODE$)/.test(name);

export const needsShell = ({ prelude, nodeFlags, env = {} }: Settings): boolean =>
  !!prelude || !!nodeFlags || Object.keys(env).some(isReadAtStart);

export const needsSupervisor = ({ timeoutMs, quietSuccess, log }: Settings): boolean =>
  !!(timeoutMs || quietSuccess || log);
