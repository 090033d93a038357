// What the server must supply, as a built file says it. Earlier releases stored no such list, so it is worked out here.
import { isDatabase } from '../contract/layout.js';
import type { Manifest } from '../contract/manifest.js';
import { requiredVariables } from '../contract/start-variables.js';
import type { BesideFile, Contents, Supply } from '../plan/contents/contents.js';
import { isLog } from '../project/files.js';
import { isDotenvName } from '../project/settings-text.js';
import type { Executable } from './read-executable.js';

export const readSection = ({ manifest, section }: Executable, name: string): object =>
  manifest.sections.includes(name) ? JSON.parse(`${section(name)}`) : {};

/** Regular expressions for the paths that the program writes. Before format 4 only the guard had a list. */
export const statePatternsOf = (executable: Executable): string[] =>
  executable.manifest.state ?? (readSection(executable, 'layout') as { written?: string[] }).written ?? [];

export const isState = ({ path, reason, cause }: BesideFile, patterns: string[]): boolean =>
  (cause ? cause === 'state' : reason.includes('written by')) ||
  isDatabase(path) ||
  patterns.some((source) => new RegExp(`^${source}(/|$)`).test(path));

function workOut({ settings = {} }: Manifest, beside: BesideFile[], patterns: string[]): Supply {
  const { dotenv } = settings;
  const files = beside
    .filter((each) => !each.isIncidental && each.cause !== 'unasked' && !isState(each, patterns) && !isLog(each.path))
    .map(({ path, outside, reason }) => ({ path, outside, reason, isDotenv: isDotenvName(path) || undefined }));
  const isListed = files.some(({ outside }) => outside === dotenv);
  return {
    variables: requiredVariables(settings),
    files:
      dotenv && !isListed
        ? [...files, { path: dotenv, outside: dotenv, reason: 'its variables', isDotenv: true }]
        : files,
  };
}

export function storedSupply(executable: Executable): Supply {
  const { supply, beside = [] }: Partial<Contents> = readSection(executable, 'contents');
  return supply ?? workOut(executable.manifest, beside, statePatternsOf(executable));
}
