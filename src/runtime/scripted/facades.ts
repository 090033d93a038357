// Node's loader gets a facade in place of each module that runs as a script. So there is one instance, whoever imports
// or requires it and by whatever name.
import type { ModuleId, Setter } from '../../contract/linker.js';
import type { Instance, Registry } from './registry.js';

const ENTRANCE = 'polyglot.facade';
const quote = JSON.stringify;

/** The built-ins that a module leads to, each with the names that are taken from it. */
function builtinsBelow(first: Instance): Map<ModuleId, Set<string>> {
  const builtins = new Map<ModuleId, Set<string>>();
  const reached = new Set([first]);
  for (const { id, dependencies, imports, hasStarted } of reached) {
    if (hasStarted) continue;
    if (id.startsWith('node:')) builtins.set(id, builtins.get(id) ?? new Set());
    for (const dependency of dependencies) reached.add(dependency);
    for (const [[from, name]] of imports)
      if (name && from.startsWith('node:'))
        builtins.set(from, (builtins.get(from) ?? new Set<string>()).add(`${name}`));
  }
  return builtins;
}

export class Facades {
  /** While set, a facade only shows its module. */
  isPassive = false;

  constructor(private readonly registry: Registry) {
    const connect = (id: ModuleId, builtins: Record<ModuleId, Record<string, unknown>>, setters: Setter[]) => {
      const instance = registry.get(id);
      for (const [name, namespace] of Object.entries(builtins)) registry.provide(name, namespace);
      for (const [at, [, origin]] of instance.exports().entries()) registry.follow(origin, setters[at] as Setter);
      return () => this.isPassive || instance.run();
    };
    Object.defineProperty(globalThis, Symbol.for(ENTRANCE), { value: connect, configurable: true });
  }

  sourceOf(id: ModuleId): string {
    const instance = this.registry.get(id);
    const builtins = [...builtinsBelow(instance)];
    const table = instance.exports();
    const namespaces = builtins.map(([name], at) => `${quote(name)}: builtin${at}`);
    const setters = table.map((_, at) => `(value) => export${at} = value`);
    return [
      // The names are imported so that Node refuses one that it lacks.
      ...builtins.flatMap(([name, taken], at) => [
        `import * as builtin${at} from ${quote(name)};`,
        `import { ${[...taken].map((each, nth) => `${quote(each)} as builtin${at}_${nth}`)} } from ${quote(name)};`,
      ]),
      `export { ${table.map(([name], at) => `export${at} as ${quote(name)}`)} };`,
      // In a cycle, a declared function can be called before its module has run.
      ...table.map(([, , isHoisted], at) =>
        isHoisted
          ? `function export${at}() { connect(); return new.target ? new export${at}(...arguments) : export${at}.apply(this, arguments); }`
          : `var export${at};`,
      ),
      `function connect() { return globalThis[Symbol.for("${ENTRANCE}")](${quote(id)}, { ${namespaces} }, [${setters}]); }`,
      'connect()();',
    ].join('\n');
  }
}
