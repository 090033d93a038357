// The script's files of variables: where their own tool would read the checkout's copy otherwise than a built file does.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import * as util from 'node:util';
import { attempt } from '../contract/attempt.js';
import { decodeText } from '../project/read-text.js';
import { parseDotenv } from '../runtime/job/dotenv.js';
import type { EnvFile } from './reading/launch.js';

export const variablesIn = (file: string): Record<string, string> =>
  attempt(() => parseDotenv(readFileSync(file))) ?? {};

const { parseEnv } = util as { parseEnv?(text: string): Record<string, string> };
/** `a#b` without quotes, where other tools begin a comment, and the escapes that only we undo. */
const READ_OTHERWISE = /^[^"'`\s][^\s#]*#|^"[^"]*\\["\\]/;
/** env-cmd reads line by line, knows no backticks, and before version 11 took a comment for part of the value. */
const READ_OTHERWISE_BY_ENV_CMD = /^`|\s#|^"[^"]*$|^'[^']*$/;
/** dotenv-cli, dotenvx and Bun expand variables, and dotenvx runs commands. */
const EXPANDS = /^(dotenv|dotenvx|bun)$/;

function namesReadOtherwise(text: string, ours: Record<string, string>, tool: string): string[] {
  const theirs = tool === 'node' ? parseEnv?.(text) : undefined;
  if (theirs) return Object.keys(ours).filter((name) => theirs[name] !== ours[name]);
  const lines = [...text.matchAll(/^\s*(?:export\s+)?([\w.-]+)\s*[=:][ \t]*(.*)/gm)];
  const differs = (raw: string): boolean =>
    READ_OTHERWISE.test(raw) ||
    (tool === 'env-cmd' && READ_OTHERWISE_BY_ENV_CMD.test(raw.replace(/^(["']).*\1$/, ''))) ||
    (EXPANDS.test(tool) && /\$[{(\w]/.test(raw.replace(/\s#.*/, '')) && !(tool === 'dotenvx' && raw.startsWith("'")));
  return lines.flatMap(([, name = '', raw = '']) => (Object.hasOwn(ours, name) && differs(raw) ? name : []));
}

export function warnOfEnvFile({ path, tool }: EnvFile, folder: string): string[] {
  const file = resolve(folder, path);
  const text = attempt(() => decodeText(readFileSync(file)).replaceAll('\r\n', '\n'));
  if (text === undefined) return [];
  if (tool === 'env-cmd' && /\.([cm]?js|json)$|rc$/.test(path))
    return [
      `${path} is no list of NAME=value lines, which is all that a built file reads. Write one, and name it with --dotenv.`,
    ];
  const ours = variablesIn(file);
  const names = [...new Set(namesReadOtherwise(text, ours, tool))];
  return [
    names.length > 0 &&
      `${tool} ${tool === 'env-cmd' ? 'may read' : 'reads'} ${names.join(', ')} in ${path} otherwise than a built file does, which expands nothing and begins a comment only after a space. In the server's copy, write each value in full, in single quotes.`,
    Object.values(ours).some((value) => value.startsWith('encrypted:')) &&
      `${path} has encrypted values, which the built file does not decrypt. Load it in the program itself.`,
  ].filter((message) => typeof message === 'string');
}
