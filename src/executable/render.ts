import { join } from 'node:path';
import type { Bundle } from '../plan/types.js';
import { readRuntimePart } from './assets.js';
import { checksum } from './format/checksum.js';
import type { Manifest, NodeRequirement, Settings } from './format/manifest.js';
import { packTree, type TreeItem } from './format/pack-tree.js';
import { asciiIfLarge, READABLE_BYTES, type Section, textSection } from './format/sections.js';
import { needsSupervisor } from './format/start-variables.js';
import { furtherEntryFiles } from './further-entries.js';
import { renderHeader } from './header.js';

export interface RenderOptions {
  shebang: string;
  node: NodeRequirement;
  settings: Settings | undefined;
  prelude: string | undefined;
}

/** Valid as CommonJS and as an ES module, since a package.json above the file decides which it is. */
function renderBoot(isSmall: boolean): string {
  const encoding = isSmall ? ", 'utf8'" : '';
  return `;function polyglot() {
${readRuntimePart('boot').replace(/^return.*\n$/m, '')}if (typeof require == 'function') boot(module.constructor, require, __filename${encoding});
else import('module').then((m) => boot(m.Module, m = m.createRequire(process.argv[1]), m.resolve(process.argv[1])${encoding}));
}
`;
}

function runtimeParts({ program }: Bundle, settings: Settings | undefined, usesCache: boolean): string[] {
  const optional = {
    locations: program.code.includes('__polyglot.located'),
    cache: usesCache,
    'code-cache': usesCache,
    settings: !!settings,
    lock: settings?.lock,
    supervisor: settings && needsSupervisor(settings),
  };
  return [
    'loader',
    'stack',
    'relaunch',
    ...Object.entries(optional).flatMap(([name, isNeeded]) => (isNeeded ? name : [])),
  ];
}

async function contentKey(sections: Section[]): Promise<string> {
  const hash = (await import('node:crypto')).createHash('sha256');
  for (const { lines } of sections) hash.update(lines);
  return hash.digest('hex').slice(0, 32);
}

function treeItems({ tree, furtherEntries, root }: Bundle): TreeItem[] {
  const items = [...tree, ...furtherEntryFiles(furtherEntries, root)].map((item) => ({
    ...item,
    path: join(root, item.path),
  }));
  if (items.length === 0 || items.some(({ path }) => path === 'package.json')) return items;
  // Stops a search for package.json before it leaves the tree.
  return [...items, { path: 'package.json', type: 'file', source: Buffer.from('{}\n') }];
}

/** Lays out the whole file, as docs/file-format.md describes it. */
export async function renderExecutable(
  bundle: Bundle,
  { shebang, node, settings, prelude }: RenderOptions,
): Promise<Buffer[]> {
  const { program, contents, licenses } = bundle;
  const items = treeItems(bundle);
  const usesCache = items.length > 0 || program.code.length > READABLE_BYTES;
  const hasContents = contents.files.length + contents.packages.length > 0;
  const [code, tree, notes, runtime] = await Promise.all([
    textSection('program', program.code),
    items.length > 0 ? packTree(items) : [],
    Promise.all([
      ...(program.maps.length > 0 ? [textSection('maps', JSON.stringify(program.maps))] : []),
      ...(hasContents ? [textSection('contents', JSON.stringify(contents))] : []),
      ...(licenses ? [textSection('licenses', licenses)] : []),
    ]),
    Promise.all(
      runtimeParts(bundle, settings, usesCache).map((name) => textSection(name, readRuntimePart(name).trimEnd())),
    ),
  ]);
  const facts: Omit<Manifest, 'sections'> = {
    name: bundle.name,
    version: bundle.version,
    node,
    platform: bundle.platform,
    key: usesCache ? await contentKey([code, ...tree, ...runtime]) : undefined,
    root: bundle.root,
    entry: program.path,
    kind: program.kind,
    carries: contents.packages.some(({ treatment }) => treatment === 'carried') || undefined,
    settings,
  };

  const sections = await asciiIfLarge([...runtime, code, ...notes, ...tree]);
  const manifest = await textSection(
    'manifest',
    JSON.stringify({ ...facts, sections: sections.map(({ name }) => name) }),
  );
  const titled = [manifest, ...sections].flatMap(({ name, lines }) => [Buffer.from(`//== ${name}\n`), lines]);
  const isSmall = titled.reduce((sum, piece) => sum + piece.length, 0) < READABLE_BYTES;
  const body = Buffer.concat([Buffer.from(renderHeader(facts, prelude) + renderBoot(isSmall)), ...titled]);
  return [Buffer.from(`#!${shebang.replace(/^#!/, '')}\n`), body, Buffer.from(`//== checksum ${checksum(body)}\n`)];
}
