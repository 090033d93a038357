// On the server: what a job needs there, told from its manifest and without running it.
import { existsSync, readFileSync } from 'node:fs';
import { attempt } from '../contract/attempt.js';
import type { Manifest } from '../contract/manifest.js';
import { thisPlatform } from '../contract/platforms.js';
import { dotenvsOf } from '../contract/start-variables.js';
import { type JobFile, pathFrom } from '../cron/job-file.js';
import type { Variables } from '../cron/table-variables.js';
import { describeNode } from '../options/node-versions.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { parseDotenv } from '../runtime/job/dotenv.js';

/** Where a Node that suits the job is found: even by a scheduler, only with the variables of a login, or not at all. */
export type NodeFit = 'anywhere' | 'at-login' | 'nowhere';

/** Throws unless the job can run on this machine. Gives a warning if that is in doubt. */
export function checkMachine(manifest: Manifest, fit: NodeFit, fromTable: Variables): string | undefined {
  const { platforms, nodes = [], node, settings } = manifest;
  const platform = thisPlatform();
  if (platforms && !platforms.includes(platform)) {
    throw new PolyglotError(
      `the file has native code for ${platforms.join(', ')}, but the server is ${platform}, so nothing was changed. Build it with --platform ${platform}.`,
    );
  }
  if (fit === 'anywhere' || nodes.some((carried) => carried.platforms.includes(platform))) return;
  const isChosenElsewhere = !!(settings?.prelude || fromTable.POLYGLOT_NODE || fromTable.PATH);
  if (fit === 'at-login') {
    if (isChosenElsewhere) return;
    return `only your login finds ${process.execPath}, and a scheduler will not. Build with --env POLYGLOT_NODE=${process.execPath}.`;
  }
  const chosen = settings?.env?.POLYGLOT_NODE;
  const found = chosen ? `none at POLYGLOT_NODE=${chosen}` : `${process.version} at ${process.execPath}`;
  const problem = `the job needs ${describeNode(node)}, and the server has ${found}`;
  if (settings?.prelude || fromTable.POLYGLOT_NODE) return `${problem}. Its prelude or the crontab must name another.`;
  throw new PolyglotError(`${problem}, so nothing was changed. Install it there, or build the job --with-node.`);
}

/** What a scheduled run of `file` would not find, each as its name and what to do. */
export function findLacking(file: string, { manifest, supply }: JobFile, fromTable: Variables): string[][] {
  const { env, dotenv, loadedDotenvs = [], chdir } = manifest.settings ?? {};
  const loaded = loadedDotenvs.map(({ path, outside }) => outside ?? `${chdir ?? '~'}/${path}`);
  const dotenvs = [
    ...new Set([...(dotenv ? [dotenv] : []), ...dotenvsOf(manifest.settings ?? {}).map(({ path }) => path), ...loaded]),
  ].map((path) => pathFrom(file, path));
  const sources = [fromTable, env, ...dotenvs.map((path) => attempt(() => parseDotenv(readFileSync(path))))];
  const where = dotenvs.find(existsSync) ?? dotenvs.at(dotenv ? 0 : -1) ?? "the scheduler's environment";
  const variables = supply.variables
    .filter(({ name }) => !sources.some((source) => source?.[name]))
    .map(({ name, description }) => [name, `in ${where}${description && `: ${description}`}`]);
  const paths = [
    ...supply.files.map(({ outside, reason }) => [pathFrom(file, outside), `not embedded: ${reason}`]),
    ...(chdir && chdir !== '.' ? [[pathFrom(file, chdir), 'the folder that it runs in']] : []),
  ];
  const isNamedAlready = (path: string): boolean => variables.length > 0 && path === where;
  return [...variables, ...paths.filter(([path = '']) => !existsSync(path) && !isNamedAlready(path))];
}
