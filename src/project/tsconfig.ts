import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type * as library from 'get-tsconfig';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isFile, isInstalled, needsCompiling } from './files.js';
import { ancestors } from './package-json.js';
import { displayPath, readText } from './read-text.js';

export interface Tsconfig {
  compilerOptions: library.TsConfigJson.CompilerOptions;
  /** The paths that `paths` and `baseUrl` give for a specifier. */
  aliasesOf(specifier: string): string[];
  covers(file: string): boolean;
  references: string[];
}

/** get-tsconfig asks its cache before the disk, which lets us decode each file as we do all others. */
class DecodingCache extends Map<string, string> {
  override get(key: string): string | undefined {
    const path = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
    return path ? readText(path, true) : super.get(key);
  }
}

function readTsconfig(path: string): Tsconfig {
  // Loaded on demand, since most JavaScript projects have no tsconfig.
  const { parseTsconfig, createPathsMatcher, createFilesMatcher }: typeof library = createRequire(import.meta.url)(
    'get-tsconfig',
  );
  try {
    const config = parseTsconfig(path, new DecodingCache());
    const matchesFile = createFilesMatcher({ path, config }, true);
    const referenced = (config.references ?? []).map((reference) => resolve(dirname(path), reference.path));
    return {
      compilerOptions: config.compilerOptions ?? {},
      aliasesOf: createPathsMatcher({ path, config }) ?? (() => []),
      covers: (file) => !!matchesFile(file),
      references: referenced.map((each) => (isFile(each) ? each : join(each, 'tsconfig.json'))).filter(isFile),
    };
  } catch (cause) {
    const reason = (cause as Error).message.replace(/\.$/, '');
    throw new PolyglotError(
      `cannot use ${displayPath(path)}: ${reason}. Correct it, or name another with --tsconfig.`,
      {
        cause,
      },
    );
  }
}

/** Finds the tsconfig of each source. `inputs` gets every one that is read. */
export class Tsconfigs {
  private readonly parsed = new Map<string, Tsconfig>();
  private readonly nearest = new Map<string, string | undefined>();

  constructor(
    private readonly chosen: string | undefined,
    private readonly inputs: Set<string>,
  ) {}

  /** The chosen or nearest one or, where that leaves the file to one of its `references`, that one. */
  of(file: string): Tsconfig | undefined {
    const path = isInstalled(file) ? undefined : this.chosen ? resolve(this.chosen) : this.nearestTo(dirname(file));
    if (!path) return;
    // Node runs JavaScript whatever a tsconfig says, so a broken one must not stop its build.
    return this.chosen || needsCompiling(file) ? this.covering(file, path) : attempt(() => this.covering(file, path));
  }

  private covering(file: string, path: string): Tsconfig {
    const first = this.at(path);
    const family = new Set([first]);
    for (const member of family) for (const reference of member.references) family.add(this.at(reference));
    return [...family].slice(1).find((member) => member.covers(file)) ?? first;
  }

  private nearestTo(folder: string): string | undefined {
    if (!this.nearest.has(folder)) {
      const candidates = ancestors(folder).flatMap((each) => [
        join(each, 'tsconfig.json'),
        join(each, 'jsconfig.json'),
      ]);
      this.nearest.set(folder, candidates.find(isFile));
    }
    return this.nearest.get(folder);
  }

  private at(path: string): Tsconfig {
    this.inputs.add(path);
    const tsconfig = this.parsed.get(path) ?? readTsconfig(path);
    this.parsed.set(path, tsconfig);
    return tsconfig;
  }
}
