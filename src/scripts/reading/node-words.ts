// Node's own flags in a script. Node itself says which of them exist, and which take a value.
import { spawnSync } from 'node:child_process';
import { isCompilerName } from '../../contract/start.js';
import type { Remark } from './remarks.js';
import { asWritten, HOME, isUnknown } from './words.js';

/** The usual ones, for which Node need not be asked, and those that the oldest Node lacks. */
const TAKES_VALUE =
  /^(-[rCep]|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|watch-path|disable-warning|allow-fs-\w+|localstorage-file|experimental-config-file))$/;
/** These serve a checkout: they watch, debug or compile its sources. */
const FOR_CHECKOUT =
  /^--(watch|inspect|debug|(no-)?experimental-(strip-types|transform-types|modules|json-modules|top-level-await|specifier-resolution)|es-module-specifier-resolution)/;
/** Node takes such a path from the folder that it is started in, before a built file can change to its own. */
const NAMES_PATH =
  /^--((experimental-)?loader|experimental-policy|redirect-warnings|snapshot-blob|tls-keylog|[\w-]+-(config|file|dir|directory))$/;

let help: string | undefined;
function helpOfNode(): string {
  const ask = (flag: string): string => spawnSync(process.execPath, [flag], { encoding: 'utf8', env: {} }).stdout ?? '';
  help ??= ask('--help') + ask('--v8-options');
  return help;
}

/** `next` is the word after the flag. V8 wants `--max-old-space-size=512`, but people type a space. */
export function takesValue(flag: string, next: string | undefined): boolean {
  if (TAKES_VALUE.test(flag)) return true;
  if (next === undefined || next.startsWith('-') || /\.[cm]?[jt]sx?$/.test(next)) return false;
  return helpOfNode().includes(` ${flag}=...`) || (/^\d+$/.test(next) && /size|limit/.test(flag));
}

const isKnown = (flag: string): boolean =>
  process.allowedNodeEnvironmentFlags.has(flag) ||
  TAKES_VALUE.test(flag) ||
  new RegExp(`\\s--(no-)?${flag.replace(/^--?(no-)?/, '').replace(/\W|_/g, '[-_]')}(?![\\w-])`).test(helpOfNode());

/** What a built file is to give Node in place of one flag, if anything. */
export function readNodeFlag(flag: string, value: string | undefined): { kept?: string; remark?: Remark } {
  const whole = value === undefined ? flag : `${flag}=${value}`;
  const [written, curedBy] = [asWritten(whole), [flag]];
  if (isCompilerName(value ?? '')) return {};
  if (FOR_CHECKOUT.test(flag))
    return /^--(watch|inspect|debug)/.test(flag)
      ? { remark: { text: `has ${written}, which serves a checkout and is dropped.`, isNote: true } }
      : {};
  if (isUnknown(whole) || whole.includes(HOME))
    return {
      remark: {
        text: `gives Node ${written}, which only a shell can work out, so it is dropped. Add --node-flag=${asWritten(flag)}=<value>.`,
        curedBy,
      },
    };
  if (NAMES_PATH.test(flag) && value && !/^(\/|\w+:)/.test(value))
    return {
      kept: whole,
      remark: {
        text: `gives Node ${written}, and Node will look for that in whichever folder the job is started from. Put it on the server, and add --node-flag=${flag}=<absolute path>.`,
        curedBy,
      },
    };
  const remark = {
    text: `gives Node ${written}, which Node ${process.versions.node} does not know. It is passed on as it is.`,
    isNote: true,
  };
  return { kept: whole.replace(/^-r=/, '--require='), remark: isKnown(flag) ? undefined : remark };
}
