import type { PackageJson } from '../../project/package-json.js';

type Constraints = Pick<PackageJson, 'os' | 'cpu' | 'libc'>;

const SYSTEMS =
  /\b(linux(musl)?|darwin|macos|win32|windows|android|freebsd|openbsd|netbsd|sunos|aix|openharmony|wasm32)\b/;
const MACHINES = /\b(x64|arm64|ia32|arm|ppc64\w*|s390x|riscv64|loong64|mips64el)\b/;
const SPELLINGS: Record<string, string> = { linuxmusl: 'linux', macos: 'darwin', windows: 'win32' };

/** The optional dependencies that are each for one platform, as `@scope/tool-linux-x64` is. */
export const platformVariantsOf = ({ optionalDependencies = {} }: PackageJson): string[] =>
  Object.keys(optionalDependencies).filter((name) => SYSTEMS.test(name));

/** What a variant's name says about it, for when only fetching it would tell more. */
export function constraintsInName(name: string): Constraints {
  const [system, machine] = [SYSTEMS.exec(name)?.[1], MACHINES.exec(name)?.[1]];
  const libc = /musl/.test(name) ? 'musl' : /\b(gnu|glibc)/.test(name) ? 'glibc' : undefined;
  return {
    os: system ? [SPELLINGS[system] ?? system] : undefined,
    cpu: machine ? [machine] : undefined,
    libc: libc && [libc],
  };
}

/** As npm reads `os`, `cpu` and `libc`. */
export function suits({ os, cpu, libc }: Constraints, platform: string): boolean {
  const [system, machine, musl] = platform.split('-');
  const allows = (list: string[] | undefined, value: string | undefined): boolean => {
    const names = [list ?? []].flat();
    return !names.includes(`!${value}`) && (names.includes(`${value}`) || names.every((name) => name.startsWith('!')));
  };
  return allows(os, system) && allows(cpu, machine) && (system !== 'linux' || allows(libc, musl ?? 'glibc'));
}
