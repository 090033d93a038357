// One request and its answer. `fetch` would warn on early releases of Node 18, takes no proxy, and refuses an address
// with a password or a port such as 6000.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { connect, isIP, type Socket } from 'node:net';
import { unescape as decode } from 'node:querystring';
import { attempt } from '../../../contract/attempt.js';
import type { Host } from '../../boot/host.js';
import type { Variables } from '../variables.js';
import type { Request } from './monitors.js';
import { type HttpProxy, hostOf, portOf, proxyFor } from './proxy.js';

const TRY_FOR_MS = 5000;
const MOST_ANSWER_LENGTH = 200;

export interface Answer {
  status: number;
  headers: IncomingMessage['headers'];
  /** The start of its body. */
  text: string;
}

/** Why a request did not get through. `advice` is absent if the address itself is in doubt. */
export class Fault {
  constructor(
    readonly reason: string,
    readonly mayPass: boolean,
    readonly advice?: string,
  ) {}
}

export const mayPass = (status: number): boolean => status === 408 || status === 429 || status >= 500;

const proxyFault = ({ variable }: HttpProxy, what: string, isPassing: boolean): Fault =>
  new Fault(`the proxy ${what}`, isPassing, `Check ${variable}, or list the monitor's host in NO_PROXY.`);

function credentials(header: string, { username, password }: URL): OutgoingHttpHeaders {
  const pair = Buffer.from(`${decode(username)}:${decode(password)}`);
  return username || password ? { [header]: `Basic ${pair.toString('base64')}` } : {};
}

/** Only the code is told, since the message may name the host. */
function faultOf({ code = 'network error' }: NodeJS.ErrnoException, proxyAtFault: HttpProxy | undefined): Fault {
  if (/SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(code)) {
    const advice = "Set NODE_EXTRA_CA_CERTS to a file that holds its authority's certificate.";
    return new Fault(`its certificate is not trusted: ${code}`, false, advice);
  }
  if (/CERT/.test(code)) return new Fault(`its certificate is not valid: ${code}`, false, 'Check that certificate.');
  const reason = code === 'ABORT_ERR' ? `no answer in ${TRY_FOR_MS / 1000}s` : code;
  if (proxyAtFault) return proxyFault(proxyAtFault, `failed: ${reason}`, true);
  const isOffline = /ABORT_ERR|UNREACH|TIMEDOUT|EAI_AGAIN/.test(code);
  return new Fault(reason, true, isOffline ? 'Check that this machine can reach it, or set HTTPS_PROXY.' : undefined);
}

/** This process started before the dotenv file was read, so Node knows nothing of the certificates named there. */
function encrypt(host: Host, variables: Variables, url: URL, socket: Socket): Socket {
  const tls: typeof import('node:tls') = host.require('tls');
  const secureContext = tls.createSecureContext();
  const extra = attempt(() => readFileSync(variables.get('NODE_EXTRA_CA_CERTS')));
  // The `ca` option would replace the machine's own authorities.
  if (extra) secureContext.context.addCACert(extra);
  const name = hostOf(url);
  return tls.connect({ socket, secureContext, host: name, servername: isIP(name) ? undefined : name });
}

async function answerOf(response: IncomingMessage): Promise<Answer> {
  let text = '';
  try {
    for await (const piece of response.setEncoding('utf8')) {
      text += piece;
      if (text.length > MOST_ANSWER_LENGTH) break;
    }
  } catch {
    // The status has come, and counts without the rest.
  }
  return { status: Number(response.statusCode), headers: response.headers, text: text.trim() };
}

/** Sends a request, through the proxy if there is one. It rejects only with a Fault. */
export async function exchange(host: Host, variables: Variables, { url, body }: Request): Promise<Answer> {
  const proxy = proxyFor(url, variables);
  if (proxy && !proxy.url) throw proxyFault(proxy, 'has no http or https address', false);
  const signal = AbortSignal.timeout(TRY_FOR_MS);
  const proxyHeaders = proxy?.url && credentials('proxy-authorization', proxy.url);
  const nearEnd = proxy?.url ?? url;
  let proxyAtFault = proxy;
  let socket = connect(Number(portOf(nearEnd)), hostOf(nearEnd));
  const send = (method: string, path: string, headers: OutgoingHttpHeaders, content?: Buffer) =>
    request({ method, path, headers, signal, createConnection: () => socket }).end(content);
  try {
    await once(socket, 'connect', { signal });
    if (nearEnd.protocol === 'https:') socket = encrypt(host, variables, nearEnd, socket);
    if (proxy && url.protocol === 'https:') {
      const target = `${url.hostname}:${portOf(url)}`;
      const [{ statusCode }] = await once(send('CONNECT', target, { host: target, ...proxyHeaders }), 'connect');
      if (statusCode !== 200) throw proxyFault(proxy, `answered ${statusCode}`, mayPass(statusCode));
      socket = encrypt(host, variables, url, socket);
      proxyAtFault = undefined;
    }
    // Without a tunnel, the proxy reads the request and makes it in our place.
    const relay = proxyAtFault;
    const headers = {
      host: url.host,
      'user-agent': 'polyglot',
      ...credentials('authorization', url),
      ...(relay && proxyHeaders),
      ...(body && { 'content-type': 'text/plain; charset=utf-8' }),
    };
    const path = `${relay ? url.origin : ''}${url.pathname}${url.search}`;
    const [response] = await once(send(body ? 'POST' : 'GET', path, headers, body), 'response');
    if (relay && response.statusCode === 407) throw proxyFault(relay, 'answered 407', false);
    return await answerOf(response);
  } catch (error) {
    throw error instanceof Fault ? error : faultOf(error as NodeJS.ErrnoException, proxyAtFault);
  } finally {
    socket.destroy();
  }
}
