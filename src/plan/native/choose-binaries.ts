// Which native code goes in, and which platforms that ties the file to.
import { thisPlatform } from '../../contract/platforms.js';
import type { Warning } from '../../options/polyglot-error.js';
import { abiOf, platformsOf } from '../../project/native/binaries.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';
import { type Binary, Coverage, findOptionalPackages, isAddon } from './coverage.js';
import { suits } from './variants.js';

/** A file that goes into the tree. */
export interface PlannedFile {
  /** Where its contents are. Only a fetched package's lie elsewhere than their place. */
  source: string;
  owner: Package | undefined;
  isBinary?: boolean;
  /** Set if only some of the file's platforms need it. */
  platforms?: string[];
}

export interface NativePlan {
  /** By their place. */
  files: Map<string, PlannedFile>;
  /** Absent if the file runs anywhere. */
  platforms: string[] | undefined;
  abi: number | undefined;
  warnings: Warning[];
}

function groupByOwner(binaries: Binary[]): Map<Package | undefined, Binary[]> {
  const groups = new Map<Package | undefined, Binary[]>(binaries.map(({ owner }) => [owner, []]));
  for (const binary of binaries) groups.get(binary.owner)?.push(binary);
  return groups;
}

/** A package may ship addons for several ABIs. Only one that offers no choice ties the file. */
function neededAbi(addons: Binary[]): number | undefined {
  const offers = [...groupByOwner(addons).values()].map((group) => group.map(({ source }) => abiOf(source)));
  const tied = offers.map((abis) => abis.filter((abi) => abi !== undefined)).filter((abis) => abis.length > 0);
  const ownAbi = Number(process.versions.modules);
  return tied.some((abis) => abis.includes(ownAbi)) ? ownAbi : tied[0]?.[0];
}

/** Code that is linked to no libc runs on both kinds of Linux. */
function defaultPlatforms(binaries: Binary[]): string[] {
  const here = thisPlatform();
  const forHere = binaries.filter(({ runsOn }) => runsOn.includes(here));
  const twin = here.endsWith('-musl') ? here.replace('-musl', '') : `${here}-musl`;
  return forHere.every(({ runsOn }) => runsOn.includes(twin)) ? [here, twin] : [here];
}

export function chooseBinaries(context: Context, candidates: Map<string, PlannedFile>): NativePlan {
  const named = context.options.platform?.length ? context.options.platform : undefined;
  const packages = [...new Set([...candidates.values()].flatMap(({ owner }) => owner ?? []))];
  const binaries = new Map<string, Binary>();
  for (const [place, file] of candidates) {
    const runsOn = platformsOf(file.source);
    if (runsOn) binaries.set(place, { ...file, runsOn });
  }
  const wanted = named ?? [thisPlatform()];
  const optional = findOptionalPackages(context.project, packages);
  const coverage = new Coverage(context.project, groupByOwner([...binaries.values()]), optional);
  const warnings = wanted.flatMap((platform) =>
    [undefined, ...packages].flatMap((owner) => coverage.check(owner, platform, !!named)),
  );

  const isOptional = new Set(optional.map((each) => each.package));
  const files = new Map<string, PlannedFile>();
  for (const [place, file] of candidates) {
    const { owner } = file;
    const runsOn = binaries.get(place)?.runsOn;
    const suitsPackage = (platform: string): boolean => !owner || !isOptional.has(owner) || suits(owner.json, platform);
    const platforms = wanted.filter((platform) => (runsOn?.includes(platform) ?? true) && suitsPackage(platform));
    if (platforms.length > 0)
      files.set(place, {
        ...file,
        isBinary: !!runsOn,
        platforms: platforms.length < wanted.length ? platforms : undefined,
      });
  }
  const kept = [...binaries].flatMap(([place, binary]) => (files.has(place) ? binary : []));
  const isTied = kept.length > 0 || [...files.values()].some(({ platforms }) => platforms);
  const platforms = isTied ? (named ?? defaultPlatforms(kept)) : undefined;
  return { files, platforms, abi: neededAbi(kept.filter(isAddon)), warnings };
}
