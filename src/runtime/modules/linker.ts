import type * as locations from '../files/locations.js';

/** Bundled modules, by the name that asks for them. */
export type LoadTable = Record<string, (id?: string) => unknown>;
export type CommonJsBody = (this: unknown, ...wrapperArguments: unknown[]) => void;
export type ProgramFactory = (linker: unknown, require: NodeJS.Require) => () => Promise<unknown>;

/** Absolute paths. With nothing unpacked, the executable stands for the tree, so that nothing is found in it. */
export interface Places {
  executable: string;
  tree: string;
  /** The project's folder in the tree. */
  project: string;
  /** The entry's place in the tree. */
  entry: string;
}

/** Makes the `__polyglot` object that bundled code calls. `load` resolves from the executable. */
export function createLinker(places: Places, load: NodeJS.Require, loadLocations: () => typeof locations) {
  let located: ReturnType<typeof locations.createLocations> | undefined;
  return {
    require: load,
    commonjs(body: CommonJsBody, module: { exports: unknown }, table: LoadTable): void {
      body.call(module.exports, module.exports, (id: string) => (table[id] || load)(id), module);
    },
    get located() {
      located ||= loadLocations().createLocations(places, load);
      return located;
    },
  };
}
