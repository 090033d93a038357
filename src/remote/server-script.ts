import type { Manifest } from '../contract/manifest.js';
import { shellQuote } from '../contract/shell-quote.js';
import { fill, versionRange } from '../executable/header.js';
import { describeNode, OLDEST_NODE } from '../options/node-versions.js';

/** Our first line of output. What comes before it is the chatter of the server's profile. */
export const GREETING = 'polyglot is here';

/** All that the login shell sees. sh, csh and fish read it alike, and it holds none of the user's text. */
export const LOGIN_COMMAND = `sh -c 'read -r line && eval "$(printf %b "$line")"'`;

export interface Upload {
  manifest: Manifest;
  /** They follow the code on its stdin, which then ends. */
  bytes: Buffer;
  isDryRun: boolean;
}

/** `read` takes one line and no more of the input, and `printf %b` turns it back into the script. */
const asOneLine = (script: string): string =>
  `${Buffer.from(script)
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (byte) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, '0')}`)}\n`;

/** The line that LOGIN_COMMAND reads. It finds a Node, if it can one that suits the upload, to run `codeBytes` of code. */
export function serverScript(codeBytes: number, upload: Upload | undefined): string {
  const job = upload?.manifest;
  const oldest = { major: OLDEST_NODE, minor: 0 };
  const node = job?.node ?? oldest;
  const { LOWEST: OLDEST, CEILING: NO_CEILING } = versionRange(oldest);
  const search = [...fill('on-path'), ...fill('find-node', { LOWEST: '$1', CEILING: '$2' })];
  const lines = fill('remote', {
    GREETING,
    SEARCH: search,
    ...versionRange(node),
    OLDEST,
    NO_CEILING,
    NEEDED: describeNode(node),
    CHOSEN: shellQuote(job?.settings?.env?.POLYGLOT_NODE ?? ''),
    CARRIES_NODE: `${!!job?.nodes}`,
    IS_DRY_RUN: `${!!upload?.isDryRun}`,
    FILE_START: `${codeBytes + 1}`,
    CODE_BYTES: `${codeBytes}`,
  });
  return asOneLine(lines.join('\n'));
}
