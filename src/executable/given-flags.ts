// The `flags` section: what the user gave the build, as opposed to what it worked out. `check --compare` gives the
// unbundled program the same.
import { resolve } from 'node:path';
import type { ParsedOptions } from '../options/declarations.js';
import type { Plan } from '../plan/plan.js';

/** Paths start from the project's folder. A build of no script omits those that its settings hold as they were given. */
export type GivenFlags = Pick<
  ParsedOptions,
  'define' | 'loader' | 'tsconfig' | 'include' | 'env' | 'arg' | 'nodeFlag' | 'dotenv' | 'chdir'
>;

export function givenFlagsOf(given: ParsedOptions, { context, graph }: Plan): GivenFlags | undefined {
  const { project, rules } = context;
  const { script, loader, env, arg, nodeFlag, dotenv, chdir } = given;
  const fromProject = (path: string): string => project.pathOf(resolve(path)) || '.';
  // A value that no code uses is not in the file, and may be a secret.
  const isUsed = ([name]: [string, string]): boolean =>
    graph.all.some(
      ({ module }) =>
        module.code.includes(`${name.split('.').at(-1)}`) || module.code.includes(`${given.define?.[name]}`),
    );
  const all: GivenFlags = {
    define: Object.fromEntries(Object.entries(given.define ?? {}).filter(isUsed)),
    loader,
    tsconfig: given.tsconfig && fromProject(given.tsconfig),
    include: given.include?.map((each) => (rules.includedPackages.includes(each) ? each : fromProject(each))),
    ...(script && { env, arg, nodeFlag, dotenv, chdir }),
  };
  const set = Object.entries(all).filter(([, value]) => Object.keys(value ?? {}).length > 0);
  return set.length > 0 || script ? Object.fromEntries(set) : undefined;
}
