import type { CarriedNode, Manifest, NodeRequirement, Settings } from '../contract/manifest.js';
import { shellQuote } from '../contract/shell-quote.js';
import { defaultsForShell, flagsForFirstNode, needsShell } from '../contract/start-variables.js';
import { describeNode } from '../options/node-versions.js';
import { readTemplate } from './assets.js';
import { describeJob, describeVariables } from './describe.js';

export const FORMAT = 4;

/** A no-op to sh, and a string and a comment to JavaScript. */
const PREFIX = "':' //; ";
const LINE_BREAKS = /[\n\r\u2028\u2029]/;
/** `head` shows ten lines. The shebang and the title take two, and the job options one. */
const LINES_FOR_VARIABLES = 7;
const DAMAGED = 'this file is truncated or damaged; copy it again';

// The closing comment takes the CR that a conversion to CRLF adds.
const command = (line: string): string => `${PREFIX}${line}${/^ *# /.test(line) ? '' : ' #'}\n`;
const comment = (text: string): string =>
  `${PREFIX}# ${text.replace(/[\p{Cc}\u2028\u2029]/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/[^ -~]/, ' '),
  )}\n`;

/** Sets a variable to literal text. A line break cannot stand in the header, so printf makes it. */
function assign(name: string, value: string): string {
  if (!LINE_BREAKS.test(value)) return `${name}=${shellQuote(value)}`;
  const octal = [...Buffer.from(value)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `${name}=$(printf '${octal}.'); ${name}=\${${name}%.}`;
}

/** On a line of its own, a function's closing brace would follow the prefix, whose no-op would set its status. */
const withBracesJoined = (text: string): string => text.replace(/\r?\n\}$/gm, '; }');

/**
 * Gives a template's lines, less the notes for us, which begin `##`. A placeholder alone on its line may stand for
 * several lines, or none.
 */
export function fill(name: string, values: Record<string, string | string[]> = {}): string[] {
  return withBracesJoined(readTemplate(name))
    .split(/\r?\n/)
    .filter((line) => !/^\s*(##|# shellcheck|$)/.test(line))
    .flatMap((line) => values[line.trim().slice(1, -1)] ?? line.replace(/@([A-Z_]+)@/g, (_, key) => `${values[key]}`));
}

/** The versions that suit, as find-node.sh ranks them. */
export const versionRange = ({ major, minor, abi }: NodeRequirement): { LOWEST: string; CEILING: string } => ({
  LOWEST: `${major * 1e6 + minor * 1e3}`,
  CEILING: `${(abi ? major + 1 : 1000) * 1e6}`,
});

function settingsLines(settings: Settings): string[] {
  if (!needsShell(settings)) return [];
  const assignDefault = (name: string, value: string): string =>
    settings.inHome?.includes(value)
      ? `${assign(name, value.slice(1))}; ${name}=\${HOME-~}$${name}`
      : assign(name, value);
  const setDefault = ([name, value]: [string, string]): string =>
    `  [ -n "\${${name}-}" ] || { ${assignDefault(name, value)}; export ${name}; _pg_defaulted="$_pg_defaulted ${name}"; }`;
  return fill('settings', {
    DEFAULTS: defaultsForShell(settings).map(setDefault),
    PRELUDE: settings.prelude ? fill('prelude') : [],
    NODE_FLAGS: `  ${assign('_pg_flags', flagsForFirstNode(settings).map(shellQuote).join(' '))}`,
  });
}

function carriedNodeLines(nodes: CarriedNode[]): string[] {
  const choices = nodes.flatMap(({ platforms, key, size }, at) =>
    platforms.map(
      (platform) => `  [ "$_pg_platform" != ${platform} ] || _pg_section=node-${at} _pg_key=${key} _pg_size=${size}`,
    ),
  );
  return nodes.length > 0 ? fill('carried-node', { CHOICES: choices, DAMAGED }) : [];
}

function description({ name, version, node, platforms, nodes, settings = {} }: Manifest): string[] {
  const carried = nodes?.map((each) => `Node ${each.version} for ${each.platforms[0]}`).join(', ');
  const needs = `needs sh${carried ? `, and carries ${carried}` : ` and ${describeNode(node)}`}${platforms ? ` on ${platforms.join(', ')}` : ''}`;
  const variables = describeVariables(settings);
  const job = describeJob(settings);
  return [
    `${[name, version].filter(Boolean).join(' ')}: ${needs} (polyglot format ${FORMAT})`,
    ...(variables.length > LINES_FOR_VARIABLES ? [variables.join('; ')] : variables),
    ...(job.length > 0 ? [`Runs with: ${job.join(', ')}`] : []),
  ];
}

/** The prelude that `renderHeader` has put in a header. */
export const preludeIn = (header: Buffer): string =>
  `${header}`
    .split(/\r?\n/)
    .flatMap((line) => (line.startsWith(`${PREFIX}#|`) ? line.slice(`${PREFIX}#|`.length) : []))
    .join('\n');

/** The shell half, from line 2 on. `prelude` is the user's script, which goes in verbatim as comment lines. */
export function renderHeader(manifest: Manifest, headBytes: number, prelude = ''): string {
  const { node, nodes = [], body, settings = {} } = manifest;
  const commands = [
    // A file cut short inside these braces runs none of them, and the trap says why.
    `trap 'echo "$0: ${DAMAGED}" >&2; exit 1' 0`,
    '{',
    ...fill('start', { ON_PATH: fill('on-path') }),
    ...settingsLines(settings),
    ...fill('find-node', versionRange(node)),
    ...carriedNodeLines(nodes),
    ...fill('exec-node', {
      CARRIED: nodes.length > 0 ? ['_pg_use_carried_node'] : [],
      NEEDED: describeNode(node),
      HEAD_BYTES: `${headBytes}`,
      HOW: body ? '$_pg_eval' : "''",
    }),
    '}',
  ];
  return [
    ...description(manifest).map(comment),
    // sh sees a comment after '\', and JavaScript a statement. The function is hoisted, unless it was cut off.
    `':' + '\\' #'; typeof polyglot == 'function' ? polyglot() : (console.error('${DAMAGED}'), process.exit(1));\n`,
    ...(settings.prelude ? prelude.replace(/\n$/, '').split('\n') : []).map((line) => `${PREFIX}#|${line}\n`),
    ...commands.map(command),
  ].join('');
}
