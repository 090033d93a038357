import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, ROOT, testIf } from '../support/machine.js';
import { buildTool, installed, run, sameAsUnbundled, succeeds } from '../support/project.js';

const TYPES = {
  'types/index.ts': `export * from './enums'; export type { Id as Key } from './aliases'; export * from './aliases'; export { default as Plain } from './plain';`,
  'types/enums.ts': `export enum Role { Admin = 'admin' } export enum Level { Low, High = 1 << 2 } export enum Mixed { A = 1, B = 'b' } export const enum Flag { On }`,
  'types/aliases.ts': `import { Role } from './enums'; export class Db {} export type Id = string; export type Size = 's' | 'm'; export type Count = number & { brand?: 1 };
    export type Roles = Role[]; export type Done = () => void; export type Either = string | number; export type Maybe = string | null; export type Same = Role; export type Store = Db;
    export interface Shape { a: 1 } export const SIDES = ['l', 'r'] as const; export type Side = (typeof SIDES)[number]; export type Name = keyof Shape;`,
  'types/plain.ts': 'export default class Plain {}',
  ...installed('typed', {
    'index.js': 'exports.Mode = { A: "a" };',
    'index.d.ts': 'export declare enum Mode { A = "a" } export type Port = number;',
  }),
};
const NAMES =
  'Role Level Mixed Flag Id Key Size Count Roles Done Either Maybe Same Store Shape Side Name Db Plain'.split(' ');
const ANNOTATIONS = [...NAMES, 'Role.Admin', 'Role | undefined', 'Local', 'Near', 'all.Level', 'Mode', 'Port', 'Date'];

for (const strict of [true, false]) {
  test(`decorator metadata agrees with tsc, with strict ${strict}`, () => {
    const compilerOptions = {
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      strict,
      module: 'nodenext',
      target: 'es2022',
      outDir: 'out',
      rootDir: '.',
    };
    const files = {
      'app.ts': `import { ${NAMES} } from './types'; import * as all from './types'; import { Mode, Port } from 'typed';
        (Reflect as any).metadata = (key: string, value: any) => (_: unknown, name: string) => console.log(name, key, [value].flat().map((type) => type?.name).join());
        const mark = (...args: any[]): any => {}; enum Local { A } type Near = Id;
        class Entity { ${ANNOTATIONS.map((type, at) => `@mark p${at}!: ${type};`).join('\n')} @mark run(role: Role, id: Id): Level { return 0; } }`,
      ...TYPES,
      'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
      'tsconfig.app.json': { compilerOptions, include: ['*.ts', 'types'] },
    };
    let expected;
    const compileWithTsc = (cwd) => {
      succeeds(run([join(ROOT, 'node_modules/.bin/tsc'), '-p', 'tsconfig.app.json'], { cwd }));
      expected = succeeds(run([process.execPath, 'out/app.js'], { cwd }));
    };
    assert.match(succeeds(buildTool(files, [], compileWithTsc).run(), expected), 'p0 design:type String');
    succeeds(buildTool(files, ['--no-bundle']).run(), expected);
  });
}

const REAL = {
  'src/app.ts': `import './setup'; import word from 'modern'; import { fail } from '@lib/fail';
    console.log(word, require('./parts/' + 'a').default); try { fail(); } catch (error) { console.log(/src\\/lib\\/fail\\.ts:\\d+/.exec(error.stack)[0]); }`,
  'src/setup.ts': 'export interface Unused {}',
  'src/lib/fail.ts': 'type A = 1;\n\nexport function fail(): void {\n  throw new Error();\n}',
  'src/parts/a.ts': 'export default "part" as string;',
  'package.json': {},
  'tsconfig.json': { compilerOptions: { paths: { '@lib/*': ['./src/lib/*'] } } },
  ...installed(
    'modern',
    { 'index.js': 'export default "modern";' },
    { type: 'module', exports: { import: './index.js' } },
  ),
};
for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `real TypeScript takes a package that has only an import half, on Node ${major}`, () => {
    const tool = buildTool(REAL);
    for (const _ of ['cold', 'warm'])
      succeeds(tool.run([], { via: [nodeOf(major)] }), 'modern part\nsrc/lib/fail.ts:4\n');
  });
}

test('real TypeScript may await at the top, with no "type"', () => {
  const compiled = installed('compiled', { 'index.js': 'exports.__esModule = true; exports.default = 2;' });
  const files = {
    'app.ts': 'import two from "compiled"; import { one } from "./one"; console.log(await one, two, typeof __dirname);',
    'one.ts': 'export const one = 1;',
    ...compiled,
  };
  for (const flags of [[], ['--no-bundle']]) succeeds(buildTool(files, flags).run(), '1 2 string\n');
});

test('a preload in the shebang is embedded', () => {
  const files = {
    'app.cjs': '#!/usr/bin/env -S node -r ./early.cjs -C custom\nconsole.log(early, require("#mode"));',
    'early.cjs': 'globalThis.early = 1;',
    'mode.cjs': 'module.exports = "custom";',
    'package.json': { imports: { '#mode': { custom: './mode.cjs' } } },
  };
  const tool = buildTool(files);
  assert.equal(tool.warnings, []);
  succeeds(tool.run(), '1 custom\n');
});

test('only the used members of a namespace that a package re-exports are kept', () => {
  const files = {
    'app.mjs': 'import { kit, kit as again } from "kit"; console.log(kit.used(), again.used());',
    ...installed(
      'kit',
      {
        'index.js': 'import * as kit from "./all.js"; export { kit };',
        'all.js': `export const used = () => 1, spare = () => "${'x'.repeat(50_000)}";`,
      },
      { type: 'module', sideEffects: false },
    ),
  };
  assert.ok(sameAsUnbundled(files).size < 30_000);
});

test('an absent module in a branch that is not taken gets a warning', () => {
  const tool = buildTool({
    'app.cjs':
      'if (process.argv[2]) require("./generated.js"); process.argv[3] && import("extra"); console.log("ran");',
  });
  assert.equal(tool.warnings.map(({ message }) => message.split(',')[0]).sort(), [
    'cannot find "./generated.js"',
    'cannot find "extra"',
  ]);
  succeeds(tool.run(), 'ran\n');
  assert.match(tool.run(['go']).stderr, 'MODULE_NOT_FOUND');
});

test('very deep nesting builds, or is named', () => {
  const sum = Array(20_000).fill('process.title').join(' + ');
  for (const name of ['app.mjs', 'app.ts'])
    succeeds(
      buildTool({
        [name]: `function f() {} console.log(import.meta.url.length > 0, (${sum}).length > 0, f.name);`,
      }).run(),
      'true true f\n',
    );
});

test.run();
