import { basename, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type BuildResult, buildTracking } from '../build.js';
import { outputPath } from '../executable/output-path.js';
import type { BuildOptions } from '../options/build-options.js';
import { declarations, longFlag } from '../options/declarations.js';
import { parseOptions } from '../options/parse-options.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { displayPath } from '../project/read-text.js';
import { saySummary, sayWarnings } from './build-summary.js';
import { last } from './literal-arguments.js';
import { buildsFor } from './package-settings.js';
import { paint, print, printJson, say, sayError, withProgress } from './terminal.js';

type Flags = Record<string, unknown>;

function optionsFrom(entry: string | undefined, flags: Flags): Partial<BuildOptions> {
  const given: Flags = { ...flags, entry };
  const set = declarations.filter(([name]) => given[name] !== undefined);
  const options = Object.fromEntries(
    set.map(([name, { repeats }]) => [name, repeats ? [given[name]].flat() : last(given[name])]),
  );
  parseOptions(options, (name) => (name === 'entry' ? 'the entry' : longFlag(name)));
  return options;
}

async function buildAll(given: Partial<BuildOptions>, flags: Flags, inputs: Set<string>): Promise<void> {
  const builds = buildsFor(given);
  const outputs = builds.map(({ entry = '', script, output }) =>
    script
      ? resolve(output ?? 'dist/', output?.endsWith('/') === false ? '' : basename(entry))
      : outputPath(entry, output),
  );
  const shared = outputs.find((output, at) => outputs.indexOf(output) !== at);
  if (shared)
    throw usageError(
      `several tools would be written to ${displayPath(shared)}. Give each its own "output", or name one entry.`,
    );
  // The commands of one package hold much the same, and share a summary.
  const isOneKit = builds.length > 1 && builds.every(({ isBin }) => isBin);
  const results: BuildResult[] = [];
  for (const { isBin, hasOwnName, ...options } of builds) {
    const result = await withProgress(
      () => `Building ${options.script ?? options.entry}: ${inputs.size} files read,`,
      buildTracking(options, inputs, isBin ? 'bin' : 'entry', hasOwnName),
    );
    if (flags.json) sayWarnings(result);
    else if (!isOneKit) saySummary(result, !!flags.verbose);
    results.push(result);
  }
  if (isOneKit && !flags.json) saySummary(results, !!flags.verbose);
  const data = results.length === 1 ? results[0] : results;
  if (flags.json) flags.watch ? print(JSON.stringify(data)) : printJson(data);
}

export async function buildCommand(entry: string | undefined, flags: Flags): Promise<void> {
  const given = optionsFrom(entry, flags);
  // Without this, passing `ulimit -f` would kill the process in mid-write.
  process.on('SIGXFSZ', () => {});
  // Syntax trees are short-lived and large. With little room for new objects, a tenth of a build goes to collecting them.
  setFlagsFromString('--semi-space-growth-factor=16');
  const inputs = new Set([resolve('package.json')]);
  if (!flags.watch) return buildAll(given, flags, inputs);

  const { nextChange } = await import('./watch.js');
  for (let isFirst = true; ; isFirst = false) {
    const startedAt = Date.now();
    await buildAll(given, flags, inputs).catch((error) => {
      if (!(error instanceof PolyglotError) || (isFirst && error.kind === 'usage')) throw error;
      sayError(error.message);
    });
    const change = nextChange(inputs, startedAt);
    say(paint('dim', 'Watching for changes.'));
    await change;
  }
}
