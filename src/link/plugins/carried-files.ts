import type { Plugin } from 'esbuild';
import { isCommonJs } from '../../analysis/module-format.js';
import type { Plan } from '../../plan/plan.js';
import { readText } from '../../project/read-text.js';
import { outsideModule } from './outside-modules.js';

/** Stands in for addons and for the files of carried packages, which Node loads from the tree. Notes each in `reached`. */
export function carriedFiles(plan: Plan, reached: Set<string>): Plugin {
  return {
    name: 'carried-files',
    setup(build) {
      build.onLoad({ filter: /\.([cm]?js|node)$|\/[^./]+$/, namespace: 'file' }, ({ path: file }) => {
        const owner = plan.project.packageOf(file);
        const isAddon = file.endsWith('.node');
        if (!isAddon && !(owner && plan.carried.has(owner))) return;
        reached.add(file);
        const path = JSON.stringify(plan.project.pathOf(file));
        if (file === plan.project.entry) return { contents: `__polyglot.located.runCarried(${path})`, loader: 'js' };
        const required = `__polyglot.located.requireCarried(${path})`;
        if (isAddon || isCommonJs(plan.project, file, readText(file, true)))
          return { contents: `module.exports = ${required}`, loader: 'js' };
        return { contents: outsideModule(plan, `importCarried(${path})`, required), loader: 'js' };
      });
    },
  };
}
