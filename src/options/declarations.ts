import type { BuildOptions } from './build-options.js';
import {
  addressVariable,
  boolean,
  count,
  duration,
  listOf,
  loaders,
  matching,
  mode,
  nodeBinaries,
  outputName,
  type Parser,
  pairs,
  plainPath,
  platforms,
  target,
  text,
  VARIABLE,
  word,
} from './parsers.js';

export interface Declaration {
  /** As cac reads it, and as the help shows it. The entry is an argument and has none. */
  flag?: string;
  help: string;
  parse: Parser<unknown>;
  /** The flag may be given several times. */
  repeats?: boolean;
  /** In package.json, the value is relative to that file's folder. */
  isPath?: boolean;
}

/** Every option of `build`, by purpose. Flags, package.json keys, validation and help all come from here. */
export const OPTION_GROUPS = {
  Output: {
    entry: { help: "The program's main file", parse: text, isPath: true },
    output: {
      flag: '-o, --output <file>',
      help: "File to write, or folder/ (default: the entry's name, without extension)",
      parse: outputName,
      isPath: true,
    },
    script: { flag: '--script <name>', help: 'Build what this script of package.json runs', parse: text },
    shebang: {
      flag: '--shebang <command>',
      help: 'Interpreter on line 1 (default: /bin/sh)',
      parse: matching(
        /^(#!)?\/[^\0\n\r\u2028\u2029]+$/,
        "one line that starts with an absolute path, such as '/usr/bin/env node'",
      ),
    },
    mode: { flag: '--mode <octal>', help: 'Permissions (default: 777 less the umask)', parse: mode },
    failOnWarn: { flag: '--fail-on-warn', help: 'Fail, and write nothing, if there is a warning', parse: boolean },
  },
  Code: {
    bundle: { flag: '--no-bundle', help: 'Keep every module as a file, which Node loads', parse: boolean },
    minify: { flag: '--minify', help: 'Shorten the code; class and function names are kept', parse: boolean },
    sourcemap: { flag: '--no-sourcemap', help: 'Leave source files and lines out of stack traces', parse: boolean },
    define: {
      flag: '--define <K=V>',
      help: 'Replace a global name with a JSON value',
      parse: pairs(/^[\w$]+(\.[\w$]+)*$/, 'NAME=value'),
      repeats: true,
    },
    loader: {
      flag: '--loader <.ext=kind>',
      help: 'Import files with this ending as text, bytes or json',
      parse: loaders,
      repeats: true,
    },
    tsconfig: { flag: '--tsconfig <file>', help: 'Use this tsconfig.json', parse: text, isPath: true },
    external: {
      flag: '--external <package>',
      help: 'Leave a package out; it is loaded from beside the executable',
      parse: listOf(matching(/^[^./\0][^\0]*$/, 'a package name')),
      repeats: true,
    },
  },
  Files: {
    include: {
      flag: '--include <glob|package>',
      help: 'Also embed these files, or this package',
      parse: listOf(text),
      repeats: true,
    },
    includeTracked: {
      flag: '--include-tracked',
      help: 'Also embed what git tracks, less secrets and clutter',
      parse: boolean,
    },
    exclude: { flag: '--exclude <glob>', help: 'Never embed these files', parse: listOf(text), repeats: true },
    dataDir: {
      flag: '--data-dir <folder>',
      help: "The project's root at run time, where state lies",
      parse: plainPath,
    },
  },
  Machines: {
    target: {
      flag: '--target <node>',
      help: 'Oldest Node to run on (default: engines.node, else node18)',
      parse: target,
    },
    platform: {
      flag: '--platform <list>',
      help: 'Carry native code for these, as in linux-x64,darwin-arm64',
      parse: platforms,
      repeats: true,
    },
    withNode: {
      flag: '--with-node [path]',
      help: 'Carry the running Node, or the named one; once for each platform',
      parse: nodeBinaries,
      repeats: true,
    },
  },
  'Each run': {
    env: {
      flag: '--env <NAME=value>',
      help: 'Default for a variable that is unset or empty',
      parse: pairs(VARIABLE, 'NAME=value, with letters, digits and _ in the name'),
      repeats: true,
    },
    requireEnv: {
      flag: '--require-env <NAME=description>',
      help: 'Exit 78 unless the variable is set; the description is optional',
      parse: pairs(VARIABLE, 'NAME or NAME=description, with letters, digits and _ in the name', true),
      repeats: true,
    },
    dotenv: { flag: '--dotenv <path>', help: 'Read variables from this file at run time', parse: plainPath },
    chdir: { flag: '--chdir <folder>', help: 'Run in this folder', parse: plainPath },
    arg: {
      flag: '--arg <word>',
      help: "Give the program this before its user's arguments",
      parse: listOf(word),
      repeats: true,
    },
    before: {
      flag: '--before <file and arguments>',
      help: 'Run this file first; its failure ends the run',
      parse: listOf(text),
      repeats: true,
    },
    nodeFlag: {
      flag: '--node-flag <flag>',
      help: 'Start Node with this flag',
      parse: listOf(matching(/^--?[a-zA-Z][^\0]*$/, 'a flag of Node, such as --max-old-space-size=4096')),
      repeats: true,
    },
    prelude: {
      flag: '--prelude <file.sh>',
      help: 'Run this shell script before Node starts',
      parse: text,
      isPath: true,
    },
  },
  Jobs: {
    lock: { flag: '--lock', help: 'One run at a time; another start exits 75', parse: boolean },
    timeout: { flag: '--timeout <time>', help: 'Stop the run after 90s, 10m, 1h30m..., and exit 124', parse: duration },
    retries: { flag: '--retries <count>', help: 'Try again after a failure, this many times', parse: count },
    retryDelay: {
      flag: '--retry-delay <time>',
      help: 'First wait, which doubles (default: 30s)',
      parse: duration,
    },
    quietSuccess: { flag: '--quiet-success', help: 'Print nothing unless the run fails', parse: boolean },
    log: { flag: '--log <file>', help: "Append each run's output to this file", parse: plainPath },
    ping: {
      flag: '--ping <VARIABLE>',
      help: 'Report each run to the monitor whose address is in this variable',
      parse: addressVariable,
    },
    schedule: { flag: '--schedule <fields>', help: 'Default schedule for deploy and cron add', parse: text },
  },
};

export const OPTIONS = {
  ...OPTION_GROUPS.Output,
  ...OPTION_GROUPS.Code,
  ...OPTION_GROUPS.Files,
  ...OPTION_GROUPS.Machines,
  ...OPTION_GROUPS['Each run'],
  ...OPTION_GROUPS.Jobs,
} satisfies Record<keyof BuildOptions, Declaration>;

export type OptionName = keyof typeof OPTIONS;
export type ParsedOptions = { [Name in OptionName]?: ReturnType<(typeof OPTIONS)[Name]['parse']> };

export const declarations = Object.entries(OPTIONS) as [OptionName, Declaration][];

export const longFlag = (name: OptionName): string =>
  `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
