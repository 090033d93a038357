import { resolve } from 'node:path';
import type { BuildFailure, Message, Metafile } from 'esbuild';
import { esbuild, sharedOptions } from '../analysis/esbuild.js';
import { isDeclaredModule } from '../analysis/module-format.js';
import type { Plan } from '../plan/plan.js';
import type { LinkedEntry } from './assemble-program.js';
import type { LoadedSource } from './load-source.js';
import { carriedFiles } from './plugins/carried-files.js';
import { jsonFiles } from './plugins/json-files.js';
import { outsideModules } from './plugins/outside-modules.js';
import { type SourceCache, sourceFiles } from './plugins/sources.js';

/** One run of esbuild over one entry. */
export interface Link {
  /** Absent if there are errors. */
  entry?: LinkedEntry;
  metafile?: Metafile;
  /** The sources that left code in the output, or all that were read if there is none. In a fixed order. */
  sources: [file: string, loaded: LoadedSource][];
  /** Addons and files of carried packages that bundled code loads. */
  carriedFiles: Set<string>;
  errors: Message[];
  warnings: Message[];
}

export async function linkEntry(plan: Plan, entry: string, cache: SourceCache, inputs: Set<string>): Promise<Link> {
  const { options, project } = plan;
  const read = new Map<string, LoadedSource>();
  const reached = new Set<string>();
  const inOrder = () => [...read].sort(([a], [b]) => (a < b ? -1 : 1));
  const result = await esbuild
    .build({
      ...sharedOptions(options),
      entryPoints: [{ in: `./${project.pathOf(entry)}`, out: 'program' }],
      absWorkingDir: project.folder,
      outdir: project.folder,
      tsconfig: options.tsconfig && resolve(options.tsconfig),
      bundle: true,
      platform: 'node',
      format: 'esm',
      // As Node resolves: not the `module` field or condition, which only bundlers read.
      mainFields: ['main'],
      conditions: ['module-sync', 'node-addons'],
      keepNames: true,
      ignoreAnnotations: plan.quirks.has('side-effects'),
      sourcemap: options.sourcemap && 'external',
      metafile: true,
      write: false,
      logLimit: 0,
      plugins: [
        outsideModules(plan),
        carriedFiles(plan, reached),
        jsonFiles(plan, inputs),
        sourceFiles(plan, entry, cache, read, inputs),
      ],
    })
    .catch((error: BuildFailure) => (error.errors ? error : Promise.reject(error)));
  const { errors, warnings } = result;
  if (!('metafile' in result)) return { sources: inOrder(), carriedFiles: reached, errors, warnings };

  const { metafile, outputFiles } = result;
  const output = metafile.outputs['program.js'];
  const textOf = (ending: string): string | undefined => outputFiles.find(({ path }) => path.endsWith(ending))?.text;
  const { sources: mapped = [], mappings } = JSON.parse(textOf('program.js.map') ?? '{}');
  const sources = inOrder().filter(
    ([file]) => file === entry || output?.inputs[project.pathOf(file)]?.bytesInOutput !== 0,
  );
  const path = project.pathOf(entry);
  const canAwait = metafile.inputs[path]?.format === 'esm';
  return {
    entry: {
      path,
      kind: isDeclaredModule(project, entry) ? 'module' : canAwait ? 'async' : 'commonjs',
      exports: output?.exports ?? [],
      linked: { code: `${textOf('program.js')}`, sources: mapped.map((source: string) => decodeURI(source)), mappings },
      commonjs: sources.flatMap(([, { piece }]) => piece ?? []),
    },
    metafile,
    sources,
    carriedFiles: reached,
    errors,
    warnings,
  };
}
