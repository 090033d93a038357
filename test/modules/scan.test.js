// What the build reads from a source, and the shortcuts that it takes on the way.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, fails, folder, installed, polyglot, sameAsUnbundled, succeeds } from '../support/project.js';

/** Long enough to be abridged, and with braces where they are none. */
const PADDING = `function pad(a) { return [/[{"]/, '}', \`{\${{ a }.a}\`, a / 2 /* { */]; } // {\n`.repeat(100);

const inPackage = (code) => ({
  'app.cjs': 'console.log(require("dep"));',
  ...installed('dep', { 'index.js': PADDING + code, 'a.js': 'module.exports = "a";' }),
});

test('what only a string, a comment or a local name says is no trait', () => {
  const code = `// require(name)
    const local = (require, __dirname) => require(__dirname);
    module.exports = ['require.main.filename', 'createRequire(x)', local(String, 1), typeof require, require('./' + 'a')];`;
  assert.equal(sameAsUnbundled(inPackage(code)).carried, []);
});

for (const use of [
  'require("./" + name)',
  'module.require(name + "/../dep/a")',
  '__dirname.length > 0',
  'module?.filename.length > 0',
]) {
  test(`${use} is found deep inside a package`, () => {
    const code = `class A { static f() { return [{ g: (name) => { return ${use}; } }]; } } module.exports = A.f()[0].g('a');`;
    assert.equal(sameAsUnbundled(inPackage(code)).carried, ['dep']);
  });
}

test('a load by another name for require is found in a function that shows nothing else', () => {
  const files = {
    ...inPackage('const r = require; function f() { return r("other"); } module.exports = f();'),
    ...installed('other', { 'index.js': 'module.exports = 1;' }),
  };
  assert.equal(sameAsUnbundled(files).carried.sort(), ['dep', 'other']);
});

test('a slash that looks like a division does not hide a load', () => {
  const code = 'function f(a) { if (a) /}/.test(a); const b = { c: 1 }; return require("./a"); } module.exports = f();';
  assert.equal(sameAsUnbundled(inPackage(code)).carried, []);
});

test('a mistake in a part of a package that the scan passes over is still found', () => {
  const files = {
    ...inPackage('function f() { return +; }'),
    'app.cjs': 'try { require("dep"); } catch ({ name }) { console.log(name); }',
  };
  assert.equal(sameAsUnbundled(files).carried, ['dep']);
});

test('a slip is named in its own file, among many that are checked together', () => {
  const names = Array.from({ length: 250 }, (_, at) => `./m${at}.mjs`);
  const { warnings } = buildTool({
    'app.mjs': [...names, './slip.mjs', './slip.cjs', './slip.ts'].map((name) => `import "${name}";`).join('\n'),
    ...Object.fromEntries(names.map((name) => [name, 'export default function () {}'])),
    'slip.mjs': '\nexport default { a: 1, a: 2 };',
    'slip.cjs': 'exports.a = typeof process === "obj";',
    'slip.ts': 'type A = 1;\n\nexport const b = (a: A) => a === NaN;',
  });
  assert.equal(
    warnings.map(({ position: { file, line } }) => `${file}:${line}`),
    ['slip.cjs:1', 'slip.mjs:2', 'slip.ts:3'],
  );
});

test('a name that is declared twice is an error in its place', () => {
  for (const name of ['app.cjs', 'app.mjs', 'app.ts']) {
    const cwd = folder({ [name]: `let a;\nlet a;${name === 'app.cjs' ? '' : 'export { a };'}` });
    fails(polyglot(['build', name, '-o', 'tool'], { cwd }), 1, `${name}:2:5: The symbol "a" has already been declared`);
  }
});

test('an import assertion is read as an attribute', () => {
  const files = {
    'app.mjs': 'import a from "./a.json" assert { type: "json" }; console.log(a, typeof import.meta.url);',
    'a.json': '1',
  };
  succeeds(buildTool(files).run(), '1 string\n');
});

const IMPORTS = [
  'import { A } from "./side"; export const a: A = 1;',
  'import { type A } from "./side"; export const a: A = 1;',
  'import type { A } from "./side"; const a: A = 1; console.log(typeof this);',
  'import {} from "./side"; export const a = 1;',
  'import * as side from "./side"; export const a: typeof side.b = 1;',
  'export { type A } from "./side"; export const a = 1;',
  'export type { A } from "./side"; export const a = 1;',
  'export {} from "./side"; export const a = 1;',
];
for (const verbatimModuleSyntax of [false, true]) {
  test(`an import of types loads what it does under tsx, with verbatimModuleSyntax ${verbatimModuleSyntax}`, () => {
    const modules = IMPORTS.flatMap((code, at) => [
      [`m${at}/index.ts`, code],
      [`m${at}/side.ts`, `export type A = 1; export const b = 1; console.log(${at});`],
    ]);
    sameAsUnbundled({
      'app.ts': `${IMPORTS.map((_, at) => `import "./m${at}/index";`).join('')} console.log("end");`,
      'tsconfig.json': { compilerOptions: { verbatimModuleSyntax } },
      ...Object.fromEntries(modules),
    });
  });
}

test.run();
