// What a module does besides loading by name. The signs are looked for in esbuild's print of it, which has no
// comments or spaces, and in which each free use of `require`, `module` and the like bears a mark.

export const MARK = '__free_';
export const MARKED_NAMES = ['require', 'module', 'exports', '__dirname', '__filename', 'eval', 'Function'] as const;
export type FreeName = (typeof MARKED_NAMES)[number];

export type Trait =
  /** It asks where it lies. */
  | 'place'
  /** It loads by a name that is not written out, or hands its `require` or `module` to other code. */
  | 'computes'
  /** It asks which file called or loaded it. */
  | 'caller'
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

const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/.source;
const pattern = (source: string, flags = ''): RegExp =>
  new RegExp(source.replaceAll('<free>', MARK).replaceAll('<string>', `(?:${STRING})`), flags);

export const LITERAL_REQUIRE = pattern(String.raw`<free>(?:module\.)?require(\.resolve)?\((<string>)\)`, 'g');
export const LITERAL_META_RESOLVE = pattern(String.raw`import\.meta\.resolve\((<string>)\)`, 'g');
export const FREE_EXPORTS = pattern(String.raw`<free>(module\.)?exports\b`);
/** A call of anything named like `require`, such as what `createRequire` gave. */
export const SEEMING_REQUIRE = pattern(String.raw`[rR]equire[\w$]*(?:\.resolve)?["')]*\((<string>)[,)]`, 'g');
/** `load=createRequire(import.meta.url)`, under whatever name that was imported, or `load=require`. */
export const REQUIRE_ALIAS = pattern(
  String.raw`([\w$]+)=(?:<free>require[,;]|[\w$.(),]{1,60}\((?:import\.meta\.url|<free>__filename)\)[,;])`,
  'g',
);
export const CALL_WITH_STRING = pattern(
  String.raw`((?<![\w$.])[\w$]+|import\.meta\.url\))(?:\.resolve)?\((<string>)\)`,
  'g',
);
/** Inside a string for `eval` or `Function`. */
export const HIDDEN_LITERAL_IMPORT = /(?<=["'][^"']{0,20})\bimport\(\\?["']([^"'\\]+)\\?["']\)/g;
export const COMPUTED_FROM = pattern(String.raw`(?:[rR]equire[\w$]*|\bimport)\((<string>)(?:\+|\.concat\()`, 'g');

/** Tests such as `typeof require` and `require.main === module`, which learn nothing about any place. */
const HARMLESS_TESTS = [
  String.raw`typeof <free>\w+(?![\w.])`,
  String.raw`(<free>require\.main|process\.mainModule)[=!]==?<free>module(?![\w.])`,
  String.raw`<free>module[=!]==?(<free>require\.main|process\.mainModule)(?![\w.])`,
  String.raw`(!|&&|\|\||if\()<free>(require|module(\.parent)?)(?=[)&|?])(?!\?\.)`,
  String.raw`<free>(require|module(\.parent)?)(?=&&|[=!]==?)`,
];
const HARMLESS_USES = [
  String.raw`<free>(module\.)?require\(<string>\)`,
  String.raw`Object\.defineProperty\(<free>module,"exports",`,
];
const HARMLESS = pattern([...HARMLESS_TESTS, ...HARMLESS_USES].join('|'), 'g');

const HAS_LOADER = pattern(String.raw`["'](node:)?module["']|<free>module\.constructor`);
const LOADER_REDIRECT =
  /\._(resolveFilename|findPath|resolveLookupPaths|load)=(?!=)|\._initPaths\(|["']_resolveFilename["']/;
const LOADER_INTERNALS = /\._(extensions|cache|compile|load)\b|\.prototype(\.require\b|,["']require["'])/;
const MODULE_HOOKS = /\bregisterHooks\b|(\b[mM]odule\w*\.|[{,])register(\(|[,}].{0,80}(node:)?module["']| as )/;
export const EVALUATES = pattern(String.raw`<free>(eval|Function)\)?\(|\.runIn(This|New)?Context\(`);

const SIGNS: Partial<Record<Trait, RegExp[]>> = {
  place: [
    pattern(String.raw`<free>(__dirname|__filename|require\.resolve)`),
    pattern(String.raw`<free>module\??\.(filename|path|id)\b`),
  ],
  computes: [
    pattern(String.raw`<free>require(?!\.(main\b|resolve\(<string>\)))`),
    pattern(String.raw`<free>module(\??\.(require|paths|children|constructor)\b|\[(?!["']exports))`),
    pattern('[(,:]<free>module[,)}]'),
    pattern(String.raw`\bcreateRequire\b|<free>eval\)?\(["']require|\.dlopen\(`),
  ],
  caller: [pattern(String.raw`<free>module\??\.parent\b|\.getFileName(\?\.)?\(\)|\.getCallSites\(`)],
  main: [/[rR]equire\w*\??\.main\b|\.mainModule\b/],
  argv: [/\bargv(\??\.?\[1\]|\.at\(1\))|\[,[\w$]+[^\]]*\]=process\.argv\b/],
  hooks: [/[rR]equire[\w$]*\)?\??\.(cache|extensions)\b/],
  redirects: [pattern(String.raw`<free>module\.paths(\.(push|unshift|splice)\(|=(?!=))`)],
  deprecated: [
    /(?<![\w$.])Buffer\(|["'](node:)?punycode["']/,
    /\b[uU]rl\w*\.(parse|resolve)\(|["'](node:)?url["']\)\.parse/,
  ],
};

export function traitsIn(print: string): Set<Trait> {
  const rest = print.replace(HARMLESS, ' ');
  const signs = Object.entries(SIGNS) as [Trait, RegExp[]][];
  const traits = new Set(signs.filter(([, each]) => each.some((sign) => sign.test(rest))).map(([trait]) => trait));
  if (HAS_LOADER.test(print)) {
    if (LOADER_REDIRECT.test(print)) traits.add('redirects');
    if (LOADER_INTERNALS.test(print)) traits.add('hooks');
    if (MODULE_HOOKS.test(print)) traits.add('registers').add('redirects');
  }
  if (traits.has('redirects')) traits.add('hooks');
  if (EVALUATES.test(print) && /["'][^"']{0,40}\bimport ?\(/.test(print)) traits.add('imports').add('computes');
  // Whatever it evaluates may call import().
  if (pattern(String.raw`<free>eval\)?\((?!<string>\))`).test(print)) traits.add('imports');
  const readsStackText = /\.stack\??\.(split|match)\(/.test(print);
  if (readsStackText && traits.has('computes')) traits.add('caller');
  const knowsPlace = traits.has('place') || print.includes('import.meta');
  if (knowsPlace && /node_modules|\.\.(\/|["'],["'])\.\./.test(print)) traits.add('climbs');
  return traits;
}
