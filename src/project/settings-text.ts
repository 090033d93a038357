// Settings come in many languages, so their text is searched and not parsed.
import { basename } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { readStart } from './files.js';
import { decodeText } from './read-text.js';
import { isSample } from './secrets.js';

const LARGEST_SETTINGS_BYTES = 50_000;
const SETTINGS = /\.(json[5c]?|ya?ml|toml|ini|conf|env)$|^\.env/;
const NOT_THE_PROGRAMS = /^(package(-lock)?|[jt]sconfig)\.json$|-lock\.yaml$/;
const ASSIGNMENT = /(\w+)["']?\s*[:=]\s*["']?([\p{L}\d_./-]+)(?![\w:])/gu;

export const isSettingsData = (file: string): boolean =>
  SETTINGS.test(basename(file)) && !NOT_THE_PROGRAMS.test(basename(file));

/** `.env` or `.env.local`, but not `.env.example`. */
export const isDotenvName = (path: string): boolean => /^\.env($|\.)/.test(basename(path)) && !isSample(path);

export const settingsTextOf = (file: string): string =>
  attempt(() => decodeText(readStart(file, LARGEST_SETTINGS_BYTES))) ?? '';

/** `./feeds.json`, `lists/animals`, `backups/` or `.env`. A bare word may be anything. */
export const isSpeltAsRelativePath = (text: string): boolean =>
  /\w\.\w|\/\w|\w\/$|^\.env/.test(text) && !text.startsWith('/');

/** `stateFile: var/seen.json` */
export function pathsByKeyIn(file: string): [key: string, path: string][] {
  const pairs = [...settingsTextOf(file).matchAll(ASSIGNMENT)];
  return pairs
    .map(([, key = '', value = '']): [string, string] => [key, value])
    .filter(([, value]) => isSpeltAsRelativePath(value));
}

/** The words of a file of settings or a shell script that could be paths, comments aside. */
export function pathsIn(file: string): string[] {
  const words = withoutComments(settingsTextOf(file)).match(/[\p{L}\d_./$-]+/gu) ?? [];
  return words.filter(isSpeltAsRelativePath);
}

/** In a shell script and in most settings, a comment runs from `#` to the end of the line. */
export const withoutComments = (text: string): string => text.replace(/(^|\s)#.*/g, ' ');
