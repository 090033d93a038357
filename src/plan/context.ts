import type { Surroundings } from '../analysis/source-module.js';
import type { NodeRequirement } from '../contract/manifest.js';
import type { ParsedOptions } from '../options/declarations.js';
import type { NodeFlags } from '../project/node-flags.js';
import type { Project } from '../project/project.js';
import { Resolver } from '../project/resolver.js';
import { Tsconfigs } from '../project/tsconfig.js';
import { isRunByTypeStripping } from '../project/type-stripping.js';
import { type Declared, readDeclared } from './contents/declared-list.js';
import { type FileRules, readFileRules } from './own/file-rules.js';
import { Development } from './packages/development.js';

export interface PlanOptions extends ParsedOptions {
  /** An absolute path. An earlier build that lies there is never embedded. */
  output: string;
  node: NodeRequirement;
  nodeFlags: NodeFlags;
  /** The real path of each file of `--before`. */
  stepsBefore: { file: string; args: string[] }[];
  /** A script's files of variables, which stand for `dotenv`. */
  envFiles?: { path: string; isOptional: boolean }[];
  /** Packages that esbuild has failed to link, by folder, each with the reason. */
  unlinkable: Map<string, string>;
  /** Gives the folder where packages that are fetched for other platforms are kept. */
  openCache(): string;
}

/** What every rule of the plan may look at. */
export interface Context extends Surroundings {
  options: PlanOptions;
  rules: FileRules;
  /** What npm publishes or git tracks. A named entry has no such list. */
  declared: Declared | undefined;
  development: Development;
  /** Every file that the result depends on. */
  inputs: Set<string>;
  isExternal(specifier: string): boolean;
}

export async function createContext(project: Project, options: PlanOptions, inputs: Set<string>): Promise<Context> {
  const tsconfigs = new Tsconfigs(options.tsconfig, inputs);
  const covers = (name: string, specifier: string): boolean =>
    name.endsWith('*') ? specifier.startsWith(name.slice(0, -1)) : `${specifier}/`.startsWith(`${name}/`);
  const rules = await readFileRules(options, project);
  return {
    project,
    options,
    inputs,
    tsconfigs,
    node: options.node,
    define: options.define,
    loaders: options.loader,
    keepsImports: isRunByTypeStripping(project, tsconfigs),
    resolver: new Resolver(project, tsconfigs, options.nodeFlags.conditions),
    rules,
    declared: readDeclared(project, rules, !!options.includeTracked),
    development: new Development(project, rules),
    isExternal: (specifier) => (options.external ?? []).some((name) => covers(name, specifier)),
  };
}
