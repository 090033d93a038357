import { builtinModules, isBuiltin } from 'node:module';
import type { Plugin } from 'esbuild';
import type { Plan } from '../../plan/plan.js';
import { escapeRegExp } from '../../project/path-patterns.js';

/**
 * An ES module that stands for one outside the bundle. It awaits the runtime's method call `imported`, in the order
 * of imports, unless the plan says that such modules must load by the expression `required`.
 */
export function outsideModule(plan: Plan, imported: string, required: string): string {
  const isAwaited = !plan.quirks.has('require-esm');
  const namespace = isAwaited ? slotOf(imported) : `__polyglot.located.asNamespace(${required})`;
  const opening = isAwaited
    ? `import ${JSON.stringify(`polyglot-await:${imported}`)};`
    : `const whole = ${required}; export { whole as 'module.exports' };`;
  return `${opening} export * from ${JSON.stringify(`polyglot-value:${namespace}`)}; export default ${namespace}.default;`;
}

const slotOf = (imported: string): string => `__imported[${JSON.stringify(imported)}]`;

/** The program is one function, which can hold no `import`. This turns what stays outside it into calls. */
export function outsideModules(plan: Plan): Plugin {
  const externals = (plan.options.external ?? []).map((name) => `${escapeRegExp(name.replace(/\*$/, ''))}.*`);
  const names = ['node:.*', ...[...builtinModules, ...plan.absent].map(escapeRegExp), ...externals];
  return {
    name: 'outside-modules',
    setup(build) {
      build.onResolve({ filter: new RegExp(`^(${names.join('|')})$`) }, ({ path, kind }) => {
        const isNodes = isBuiltin(path) || path.startsWith('node:');
        if (!isNodes && !plan.isExternal(path) && !plan.absent.has(path)) return;
        if (kind === 'require-call') return { path, external: true };
        return { path, namespace: isNodes ? 'builtin' : 'external' };
      });
      build.onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
        contents: `module.exports = __polyglot.require(${JSON.stringify(path)})`,
      }));
      build.onLoad({ filter: /^/, namespace: 'external' }, ({ path }) => ({
        contents: outsideModule(
          plan,
          `importBeside(${JSON.stringify(path)})`,
          `__polyglot.require(${JSON.stringify(path)})`,
        ),
      }));

      build.onResolve({ filter: /^polyglot-(await|value):/ }, ({ path }) => ({ path, namespace: 'awaited' }));
      build.onLoad({ filter: /^/, namespace: 'awaited' }, ({ path }) => {
        const expression = path.slice(path.indexOf(':') + 1);
        const isAwait = path.startsWith('polyglot-await');
        return {
          contents: isAwait
            ? `${slotOf(expression)} = await __polyglot.located.${expression}`
            : `module.exports = ${expression}`,
        };
      });
    },
  };
}
