import { BlockList, isIP } from 'node:net';
import { attempt } from '../../../contract/attempt.js';
import type { Variables } from '../variables.js';

export interface HttpProxy {
  /** The variable that names it. Its value may hold a password. */
  variable: string;
  /** Absent unless it is an http or https address. */
  url: URL | undefined;
}

/** Without the brackets of an IPv6 address. */
export const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|]$/g, '');

export const portOf = ({ port, protocol }: URL): string => port || (protocol === 'https:' ? '443' : '80');

function isInRange(address: string, range: string): boolean {
  const [network = '', bits] = range.split('/');
  const family = isIP(network) === 6 ? 'ipv6' : 'ipv4';
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}

/** An entry of NO_PROXY is `*`, a range of addresses, or a host with its subdomains and perhaps a port. */
function isExempt(url: URL, entry: string): boolean {
  const host = hostOf(url);
  if (entry.includes('/')) return !!attempt(() => isInRange(host, entry));
  const domain = entry.replace(/^\*?\./, '');
  const spellings = [host, url.hostname, `${url.hostname}:${portOf(url)}`];
  return entry === '*' || spellings.some((each) => `.${each}`.endsWith(`.${domain}`));
}

/** The proxy for an address, by the variables that curl reads. Those in lower case win. */
export function proxyFor(url: URL, variables: Variables): HttpProxy | undefined {
  const nameInUse = (name: string): string => (variables.get(name) ? name : name.toUpperCase());
  const variable = nameInUse(`${url.protocol.slice(0, -1)}_proxy`);
  const value = variables.get(variable).trim();
  const exemptions =
    variables
      .get(nameInUse('no_proxy'))
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!value || exemptions.some((entry) => isExempt(url, entry))) return;
  const address = value.includes('://') ? value : `http://${value}`;
  return { variable, url: /^https?:/i.test(address) ? attempt(() => new URL(address)) : undefined };
}
