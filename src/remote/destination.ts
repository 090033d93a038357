import { usageError } from '../options/polyglot-error.js';

/** Checks `[user@]host`. A name that begins with `-` would be an option to ssh, or to its ProxyCommand. */
export function parseHost(written: string): string {
  const host = written.replace(/\[(.*)]$/, '$1');
  if (/^(?!-)([^\s'"`$\\;&|<>(){}]+@)?[\w.:][\w.:%+-]*$/.test(host) && host.split('@').pop()?.split(':').length !== 2)
    return host;
  throw usageError(
    `"${written}" is no host. Write [user@]host, with no - in front. A port or a key goes in ~/.ssh/config.`,
  );
}

/** Splits `[user@]host:path`, where an IPv6 address stands in brackets. */
export function parseDestination(written: string): { host: string; path: string } {
  const [, host, path] = /^((?:[^/:[]*@)?\[[^\]]+]|[^/:]+):(?!\/\/)(.*)$/s.exec(written) ?? [];
  if (host === undefined || path === undefined)
    throw usageError(`"${written}" names no server. Write [user@]host:path, as in server:jobs/backup/.`);
  return { host: parseHost(host), path };
}
