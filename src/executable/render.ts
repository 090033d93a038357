import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { seal } from '../contract/checksum.js';
import type { CarriedNode, Manifest, NodeRequirement, Settings } from '../contract/manifest.js';
import type { Bundle } from '../link/link.js';
import type { NodeBinary } from '../project/native/node-binary.js';
import { readRuntimePart } from './assets.js';
import type { GivenFlags } from './given-flags.js';
import { renderHeader } from './header.js';
import { packTree } from './pack-tree.js';
import { isWorthCaching, offspringFile, PARTS_IN_BODY, runtimeSections } from './runtime-parts.js';
import { asciiIfLarge, gzipSection, type Section, textSection, withTitle } from './sections.js';

export interface RenderOptions {
  shebang: string;
  node: NodeRequirement;
  platforms: string[] | undefined;
  nodes: NodeBinary[];
  settings: Settings | undefined;
  schedule: string | undefined;
  script: string | undefined;
  flags: GivenFlags | undefined;
  state: string[];
  prelude: string | undefined;
}

/** For a longer line 1, which a packager may write, and for the digits of the length itself. */
const SPARE_HEAD_BYTES = 1000;

function keyOf(pieces: (Buffer | string)[]): string {
  const hash = createHash('sha256');
  for (const piece of pieces) hash.update(piece);
  return hash.digest('hex').slice(0, 32);
}

/** Valid as CommonJS and as an ES module, since a package.json above the file decides which it is. */
function renderBoot(headBytes: number): string {
  return `;function polyglot() {
${readRuntimePart('boot').replace(/^return.*\n$/m, '')}if (typeof require == 'function') boot(module.constructor, require, __filename, ${headBytes});
else bootAsModule(${headBytes});
}
`;
}

async function carryNode({ file, version, platforms }: NodeBinary, at: number): Promise<[CarriedNode, Section]> {
  const binary = readFileSync(file);
  return [{ version, platforms, key: keyOf([binary]), size: binary.length }, await gzipSection(`node-${at}`, binary)];
}

function programSections(
  { program, scripts, maps, layout, contents, licenses }: Bundle,
  flags: GivenFlags | undefined,
): Promise<Section[]> {
  const { files, packages, beside, supply } = contents;
  const hasContents = [files, packages, beside, supply.files].some((list) => list.length > 0) || contents.unbundled;
  const texts = {
    program,
    scripts: scripts && JSON.stringify(scripts),
    layout: layout && JSON.stringify(layout),
    maps: maps.length > 0 && JSON.stringify(maps),
    contents: hasContents && JSON.stringify(contents),
    flags: flags && JSON.stringify(flags),
    licenses,
  };
  return Promise.all(Object.entries(texts).flatMap(([name, text]) => (text ? textSection(name, text) : [])));
}

/** Everything from line 2 to the checksum. With a body, the file says how much of it to read for this. */
function renderHead(manifest: Manifest, sections: Section[], prelude: string | undefined): Buffer {
  const render = (headBytes: number): Buffer =>
    Buffer.concat([
      Buffer.from(renderHeader(manifest, headBytes, prelude) + renderBoot(manifest.body ? headBytes : 0)),
      ...sections.map(withTitle),
    ]);
  const draft = render(0);
  // Conversion to CRLF adds a byte to each line.
  const head = render(draft.length + draft.toString('latin1').split('\n').length + SPARE_HEAD_BYTES);
  return Buffer.concat([head, Buffer.from(`//== checksum ${seal(head)}\n`)]);
}

/** Lays out the whole file, as docs/file-format.md describes it. */
export async function renderExecutable(bundle: Bundle, options: RenderOptions): Promise<Buffer[]> {
  const { name, version, root, start, items, contents } = bundle;
  const { shebang, node, platforms, settings, prelude } = options;
  const hasBody = isWorthCaching(bundle) || options.nodes.length > 0;
  const [runtime, program, tree, nodes] = await Promise.all([
    runtimeSections(bundle, settings, hasBody),
    programSections(bundle, options.flags),
    packTree([...items, ...offspringFile(bundle)]),
    Promise.all(options.nodes.map(carryNode)),
  ]);
  const all = await asciiIfLarge([...runtime, ...program, ...tree.sections, ...nodes.map(([, section]) => section)]);
  const isInHead = ({ name }: Section): boolean =>
    !hasBody || (runtime.some((part) => part.name === name) && !PARTS_IN_BODY.includes(name));
  const bodySections = all.filter((section) => !isInHead(section));
  const body = bodySections.map(withTitle);

  const manifest: Manifest = {
    name,
    version,
    node,
    platforms,
    key: hasBody ? keyOf([JSON.stringify([root, start]), ...all.map(({ lines }) => lines)]) : undefined,
    root,
    trees: tree.trees.length > 0 ? tree.trees : undefined,
    start,
    linksPackages: contents.packages.some(({ treatment }) => treatment === 'bundled') || undefined,
    settings,
    schedule: options.schedule,
    script: options.script,
    state: options.state.length > 0 ? options.state : undefined,
    nodes: nodes.length > 0 ? nodes.map(([carried]) => carried) : undefined,
    sections: all.map((section) => section.name),
    body: hasBody ? body.map((bytes, at) => [`${bodySections[at]?.name}`, bytes.length, seal(bytes)]) : undefined,
  };
  const head = renderHead(
    manifest,
    [await textSection('manifest', JSON.stringify(manifest)), ...all.filter(isInHead)],
    prelude,
  );
  return [Buffer.from(`#!${shebang.replace(/^#!/, '')}\n`), head, ...body];
}
