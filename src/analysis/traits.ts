// What a module does besides loading by name.
import type { Sign } from './scan/signs.js';

export type Trait =
  /** It asks where it lies. */
  | 'place'
  /** It loads by a name that is not written out, or hands its `require` or `module` to other code. */
  | 'computes'
  /** It asks which file called or loaded it. */
  | 'caller'
  /** It takes a stack trace apart, which tells it its caller's file. */
  | 'stack'
  /** It asks where the main module lies. */
  | 'main'
  /** It reads the path that the program was started by. */
  | 'argv'
  /** It reaches into Node's CommonJS loader. */
  | 'hooks'
  /** It changes what a name resolves to, so a name that we cannot find may be right. */
  | 'redirects'
  /** It hooks the loading of ES modules. */
  | 'registers'
  /** It calls `import()`, perhaps in code that it makes from a string. */
  | 'imports'
  /** It uses what Node warns about, but only outside node_modules. */
  | 'deprecated'
  /** It may work out the project's folder from its own. */
  | 'climbs';

/** For each trait, the sets of signs that show it. All the signs of a set must be in the file. */
const SHOWN_BY: Record<Trait, Sign[][]> = {
  place: [['own place'], ['import.meta']],
  computes: [['loose loader'], ['computed import()'], ['evaluation', 'import() in text']],
  caller: [['caller'], ['stack as text', 'loose loader'], ['stack as text', 'evaluation', 'import() in text']],
  stack: [['stack as text']],
  main: [['main module']],
  argv: [['argv[1]']],
  hooks: [['require.cache'], ['Module', 'loader internals']],
  redirects: [['new module.paths'], ['Module', 'new resolver'], ['Module', 'register']],
  registers: [['Module', 'register']],
  imports: [['import()'], ['eval of anything'], ['Function of anything'], ['evaluation', 'import() in text']],
  deprecated: [['deprecated']],
  climbs: [
    ['own place', 'way up'],
    ['import.meta', 'way up'],
  ],
};

export function traitsOf(signs: Set<Sign>): Set<Trait> {
  const isShown = (trait: Trait): boolean => SHOWN_BY[trait].some((set) => set.every((sign) => signs.has(sign)));
  const traits = new Set(signs.size > 0 ? (Object.keys(SHOWN_BY) as Trait[]).filter(isShown) : []);
  return traits.has('redirects') ? traits.add('hooks') : traits;
}
