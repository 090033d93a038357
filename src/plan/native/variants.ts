import { followAlias } from '../../project/native/locks/locked.js';
import type { PackageJson } from '../../project/package-json.js';

type Constraints = Pick<PackageJson, 'os' | 'cpu' | 'libc'>;

const SYSTEMS =
  /\b(linux(musl)?|darwin|macos|win32|windows|android|freebsd|openbsd|netbsd|sunos|aix|openharmony|wasm32)\b/;
const MACHINES = /\b(x64|arm64|ia32|arm|ppc64\w*|s390x|riscv64|loong64|mips64el)\b/;
const SPELLINGS: Record<string, string> = { linuxmusl: 'linux', macos: 'darwin', windows: 'win32' };

/** The optional dependencies that are each for one platform, as `@scope/tool-linux-x64` is. */
export const platformVariantsOf = ({ optionalDependencies = {} }: PackageJson): string[] =>
  Object.entries(optionalDependencies)
    .filter(([name, range]) => SYSTEMS.test(`${name} ${followAlias(name, `${range}`).name}`))
    .map(([name]) => name);

/** What a variant's name says about it, for when only fetching it would tell more. */
function constraintsInName(name: string): Constraints {
  const [system, machine] = [SYSTEMS.exec(name)?.[1], MACHINES.exec(name)?.[1]];
  const libc = /musl/.test(name) ? 'musl' : /\b(gnu|glibc)/.test(name) ? 'glibc' : undefined;
  return {
    os: system ? [SPELLINGS[system] ?? system] : undefined,
    cpu: machine ? [machine] : undefined,
    libc: libc && [libc],
  };
}

/** What a package or its lock file states, and where they are silent, what its names suggest. */
export function constraintsOf(declaredAs: string, stated: Constraints & { name?: string }): Constraints {
  const names = `${declaredAs} ${stated.name}`;
  const suggested = SYSTEMS.test(names) ? constraintsInName(names) : {};
  return { os: stated.os ?? suggested.os, cpu: stated.cpu ?? suggested.cpu, libc: stated.libc ?? suggested.libc };
}

/** A list may be a single word, and `any` sets no limit. */
const limitsIn = (list: string[] | undefined): string[] => [list ?? []].flat().filter((name) => name !== 'any');

export const isConstrained = ({ os, cpu }: Constraints): boolean => [...limitsIn(os), ...limitsIn(cpu)].length > 0;

/** As npm reads `os`, `cpu` and `libc`. */
export function suits({ os, cpu, libc }: Constraints, platform: string): boolean {
  const [system, machine, musl] = platform.split('-');
  const allows = (list: string[] | undefined, value: string | undefined): boolean => {
    const names = limitsIn(list);
    return !names.includes(`!${value}`) && (names.includes(`${value}`) || names.every((name) => name.startsWith('!')));
  };
  return allows(os, system) && allows(cpu, machine) && (system !== 'linux' || allows(libc, musl ?? 'glibc'));
}
