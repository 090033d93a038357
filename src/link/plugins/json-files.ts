import { relative } from 'node:path';
import type { Plugin } from 'esbuild';
import type { Plan } from '../../plan/plan.js';
import { readText } from '../../project/read-text.js';

/** Decodes JSON as sources are. One that the program writes, or that is excluded, is loaded from beside the executable. */
export function jsonFiles(plan: Plan, inputs: Set<string>): Plugin {
  return {
    name: 'json-files',
    setup(build) {
      build.onLoad({ filter: /\.json$/, namespace: 'file' }, ({ path: file }) => {
        inputs.add(file);
        const isInstalled = file.includes('/node_modules/');
        const from = plan.written.get(file) ?? (!isInstalled && plan.rules.isExcluded(file) && plan.project.folder);
        if (!from) return { contents: readText(file, isInstalled), loader: 'json' };
        return {
          contents: `module.exports = __polyglot.require(${JSON.stringify(`./${relative(from, file)}`)})`,
          loader: 'js',
        };
      });
    },
  };
}
