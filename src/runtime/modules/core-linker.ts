import type { CoreLinker } from '../../contract/linker.js';

/** Makes what linked code needs in every file. `load` resolves from the executable. */
export function createCoreLinker(load: NodeJS.Require): CoreLinker {
  let main: object | undefined;
  const linker: CoreLinker = {
    require: load,
    commonjs(body, module: { exports?: unknown }, isEntry, requires, imports, place) {
      const require = (id: string): unknown => (requires[id] || load)(id);
      if (isEntry) main = module;
      Object.assign(require, { main, resolve: load.resolve });
      Object.assign(module, { id: isEntry ? '.' : '', require, parent: isEntry ? null : main || {} });
      if (place) Object.assign(module, { filename: place.__filename, path: place.__dirname });
      if (isEntry) process.mainModule = module as NodeJS.Module;
      const dynamicImport = async (id: string) => imports?.[id]?.();
      body.call(
        module.exports,
        module.exports,
        require,
        module,
        place?.__filename ?? '',
        place?.__dirname ?? '',
        dynamicImport,
        require,
      );
    },
    namespace(exports, names) {
      const all = Object(exports);
      const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
      const shown = (names || Object.keys(all)).concat('default');
      // A name that Node would not find can be imported too, but is not listed.
      for (const name of new Set(shown.sort().concat(Object.getOwnPropertyNames(all)))) {
        const get = name === 'default' ? () => exports : () => all[name];
        Object.defineProperty(namespace, name, { get, enumerable: shown.includes(name) });
      }
      return namespace;
    },
  };
  return linker;
}
