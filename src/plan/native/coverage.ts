// Whether each package has native code for a platform, and what to do where it has none.
import { dirname } from 'node:path';
import { PLATFORMS, thisPlatform } from '../../contract/platforms.js';
import { PolyglotError, type Warning } from '../../options/polyglot-error.js';
import { listFiles, namesIn } from '../../project/files.js';
import type { Package, Project } from '../../project/project.js';
import { constraintsOf, isConstrained, platformVariantsOf, suits } from './variants.js';

export interface Binary {
  source: string;
  owner: Package | undefined;
  runsOn: string[];
}

/** An optional dependency that is in the file, with the name that it is declared by. An alias makes the two differ. */
export interface OptionalPackage {
  declaredAs: string;
  neededBy: Package;
  package: Package;
}

export const isAddon = ({ source }: Binary): boolean => source.endsWith('.node');

export function findOptionalPackages(project: Project, packages: Package[]): OptionalPackage[] {
  return packages.flatMap((neededBy) =>
    Object.keys(neededBy.json.optionalDependencies ?? {}).flatMap((declaredAs) => {
      const installed = project.find(declaredAs, neededBy.folder)?.package;
      return packages
        .filter((each) => each === installed || each.name === declaredAs)
        .map((each) => ({ declaredAs, neededBy, package: each }));
    }),
  );
}

/** A compiler and an installer that downloads both put the addon here. */
const isInBuildFolder = (addon: string): boolean => /\/build\/(Release|Debug)\//.test(addon);

/** Only a compiler leaves its makefile and object files. */
function isCompiledHere(addon: string): boolean {
  if (!isInBuildFolder(addon)) return false;
  const build = addon.replace(/(.*\/build)\/(Release|Debug)\/.*/, '$1');
  const hasMakefile = [build, dirname(addon)].some((folder) => namesIn(folder).includes('Makefile'));
  return hasMakefile || listFiles(build).some((file) => /\.(o|obj)$/.test(file));
}

/** The command that has a package's install script download its addon for a platform, if it is one that does. */
function downloadCommand({ name, json }: Package, addon: string, platform: string): string | undefined {
  const { scripts } = json as { scripts?: { install?: string } };
  if (!scripts?.install) return;
  const usesPreGyp = /node-pre-gyp/.test(scripts.install);
  if (!usesPreGyp && !isInBuildFolder(addon)) return;
  const [system, arch, libc] = platform.split('-');
  const settings = Object.entries({ platform: system, arch, libc }).filter(([, value]) => value);
  const variables = settings.map(([key, value]) => `npm_config_${usesPreGyp ? 'target_' : ''}${key}=${value}`);
  if (usesPreGyp) variables.push('npm_config_update_binary=true');
  return `${variables.join(' ')} npm rebuild ${name}`;
}

export class Coverage {
  constructor(
    private readonly project: Project,
    private readonly binaries: Map<Package | undefined, Binary[]>,
    private readonly optional: OptionalPackage[],
  ) {}

  /** Throws if `--platform` names a platform that `owner` works here without. A mere doubt is a warning. */
  check(owner: Package | undefined, platform: string, isNamed: boolean): Warning[] {
    if (this.isCovered(owner, platform)) return [];
    const own = this.binariesOf(owner);
    const forHere = own.filter(({ runsOn }) => runsOn.includes(thisPlatform()));
    const needsVariant = !!owner && platformVariantsOf(owner.json).length > 1;
    if (isNamed && (forHere.length > 0 || needsVariant)) {
      const addon = forHere.find(isAddon);
      const message = this.describeLack(owner, addon ?? forHere[0], platform);
      // A program, unlike an addon, may be a mere fallback.
      if (addon || needsVariant) throw new PolyglotError(message);
      return [{ message }];
    }
    if (owner && this.isMeantForOthers(owner, platform)) return [];
    const inVariants = needsVariant ? this.variantsOf(owner).flatMap((each) => this.binariesOf(each.package)) : [];
    const foreign = [...own.filter(isAddon), ...inVariants];
    return foreign.length > 0 ? [{ message: this.describeForeign(owner, foreign, platform) }] : [];
  }

  private binariesOf(owner: Package | undefined): Binary[] {
    return this.binaries.get(owner) ?? [];
  }

  private variantsOf(owner: Package | undefined): OptionalPackage[] {
    const names = owner ? platformVariantsOf(owner.json) : [];
    return this.optional.filter(({ neededBy, declaredAs }) => neededBy === owner && names.includes(declaredAs));
  }

  private isCovered(owner: Package | undefined, platform: string): boolean {
    const hasBinary = (each: Package | undefined): boolean =>
      this.binariesOf(each).some(({ runsOn }) => runsOn.includes(platform));
    const serves = ({ declaredAs, package: variant }: OptionalPackage): boolean =>
      suits(constraintsOf(declaredAs, variant.json), platform) && (hasBinary(variant) || !this.binaries.has(variant));
    // The package that needs it answers for it.
    const isForSomePlatforms = this.optional.some(({ package: each }) => each === owner && isConstrained(each.json));
    return isForSomePlatforms || hasBinary(owner) || this.variantsOf(owner).some(serves);
  }

  /** Such as fsevents on Linux. Whichever package asked for it must do without, as npm would not install it there. */
  private isMeantForOthers({ name, json }: Package, platform: string): boolean {
    return !suits(json, platform) && !this.project.json.dependencies?.[name];
  }

  private nameOf(owner: Package | undefined, binary: Binary | undefined): string {
    return owner?.name ?? this.project.pathOf(`${binary?.source}`);
  }

  private describeLack(owner: Package | undefined, binary: Binary | undefined, platform: string): string {
    const name = this.nameOf(owner, binary);
    const leaveOut = `leave it out with ${owner ? '--external' : '--exclude'} ${name}`;
    const addon = binary && isAddon(binary) ? binary.source : undefined;
    const isCompiled = !!addon && isCompiledHere(addon);
    const download = owner && addon && !isCompiled && downloadCommand(owner, addon, platform);
    if (download) {
      return `${name} has no binary for ${platform}: its installer downloaded the one for ${thisPlatform()}. Put the other in its place with \`${download}\` and build with --platform ${platform} alone, or ${leaveOut}.`;
    }
    return `${name} ${isCompiled ? 'was compiled on this machine, and has' : 'has'} no binary for ${platform}. Build on that platform, drop it from --platform, or ${leaveOut}.`;
  }

  private describeForeign(owner: Package | undefined, foreign: Binary[], platform: string): string {
    const others = [...new Set(foreign.flatMap(({ runsOn }) => runsOn))];
    const nameable = others.find((other) => PLATFORMS.includes(other));
    const otherwise = nameable ? `build with --platform ${nameable}` : 'name a platform that it serves with --platform';
    return `${this.nameOf(owner, foreign[0])} has native code only for ${others.join(', ')}, so the file holds none of it for ${platform}. Install it for ${platform}, or ${otherwise}.`;
  }
}
