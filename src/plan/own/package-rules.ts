import { basename, dirname, join } from 'node:path';
import type { Escape, Load } from '../../analysis/find-loads.js';
import type { Site } from '../../analysis/find-sites.js';
import type { Findings } from '../../analysis/findings.js';
import type { ParsedFile } from '../../analysis/syntax/parsed-file.js';
import { isCall, isImportMeta, isMember, keyOf, type Node, parentOf } from '../../analysis/syntax/syntax.js';
import { isSecret } from '../../project/file-rules.js';
import { platformOf } from '../../project/native-code.js';
import { runtimeDependencies } from '../../project/package-json.js';
import {
  asPattern,
  CODE_FILE,
  filesMatching,
  fixedFolder,
  HOLE,
  isFolder,
  isWithin,
} from '../../project/path-patterns.js';
import type { Package } from '../../project/project.js';
import { packageFiles } from '../package-files.js';
import type { Plan } from '../plan.js';

/** Below this, bundling a doubtful file gains too little to be worth the doubt. */
const PREBUNDLED_BYTES = 1_000_000;

interface Analysis {
  parsed: ParsedFile;
  source: string;
  sites: Site[];
  loads: Load[];
  escapes: Escape[];
  exportsPath: boolean;
}

const isData = (file: string): boolean => !CODE_FILE.test(file) && !platformOf(file);

/** Embeds the data that a site names. Gives the reason to carry the package if it names anything else. */
function embedData(plan: Plan, owner: Package, { text, use }: Site, findings: Findings): string | undefined {
  const pattern = asPattern(text);
  const folder = pattern.includes(HOLE) ? fixedFolder(pattern) : pattern;
  if (use === 'write') return 'writes beside its own files';
  if (!isWithin(folder, owner.folder)) {
    const sibling = plan.project.packageOf(join(folder, '_'));
    if (sibling && !sibling.isLinked)
      findings.carry.push({ package: sibling, reason: `${owner.name} reads its files` });
    return 'uses files outside its own folder';
  }
  if (folder === owner.folder) return 'uses its own folder';
  const files = filesMatching(pattern).filter((file) => !owner.isLinked || !isSecret(plan.project, file));
  if (use === 'run') return 'starts a worker or program';
  if (files.length === 0 || !files.every(isData)) return 'uses its own code by path';
  for (const file of files) findings.files.add(file);
  if (isFolder(folder)) findings.folders.add(folder);
}

/**
 * A large file with no dependencies, which names no other code in its package, is already a bundle. Whatever it
 * loads by a computed name is its caller's, so it stays bundled, with the package's data in the tree.
 */
function dataOfPrebundled(
  plan: Plan,
  owner: Package,
  { parsed, source, sites, escapes }: Analysis,
): string[] | undefined {
  if (source.length < PREBUNDLED_BYTES || runtimeDependencies(owner.json).length > 0 || escapes.length > 0) return;
  if (sites.some(({ text, use }) => use === 'run' || use === 'load' || (text === parsed.file && use === 'read')))
    return;
  const { files } = packageFiles(plan.project, owner, [source]);
  const others = files.filter((file) => file !== parsed.file && !isData(file));
  const isNamed = (file: string): boolean => {
    const stem = basename(file).replace(CODE_FILE, '');
    return [`${stem}${file.slice(-3)}"`, `${stem}${file.slice(-3)}'`, `./${stem}"`, `./${stem}'`].some((name) =>
      source.includes(name),
    );
  };
  const computesRelative = /["'`]\.\.?\/[^"'`\n]*(["'] *\+|\$\{)/;
  if (others.some((file) => platformOf(file) || isNamed(file))) return;
  return parsed.nodes.some(
    (node) =>
      node.type === 'CallExpression' && parsed.isRequire(node.callee) && computesRelative.test(parsed.textOf(node)),
  )
    ? undefined
    : files.filter(isData);
}

/** Decides whether a package's file can be bundled, with its data embedded, or needs the package carried. */
export function applyPackageRules(plan: Plan, owner: Package, analysis: Analysis, findings: Findings): void {
  const { parsed, sites, loads, escapes } = analysis;
  const reasons = escapes.map(({ what }) => what);
  for (const { node, kind, specifier } of loads) {
    // One that resolves a relative name is a site, and is judged as a path.
    if (parsed.evaluate(node).form) continue;
    if (kind.endsWith('resolve')) reasons.push(`calls ${kind}()`);
    else if (specifier.form || specifier.text.includes(HOLE)) reasons.push(`computes what it ${kind}s`);
    else (kind === 'import' ? findings.imports : findings.requires).set(specifier.text, true);
  }
  for (const site of sites) {
    // `require.resolve` throws without the file, even if nothing is done with the answer.
    const reason =
      site.use === 'none' && !loads.some(({ node }) => node === site.base.node)
        ? undefined
        : embedData(plan, owner, site, findings);
    if (reason) reasons.push(reason);
  }
  const passesMeta = parsed.nodes.some(
    (node) => isImportMeta(node) && !(isMember(parentOf(node)) && keyOf(parentOf(node))),
  );
  // A skimmed file may use a name for its place or its `require` in a part that was not parsed.
  const isAliasable = (node: Node): boolean =>
    !!parsed.evaluate(node).form ||
    (parsed.isRequire(node) && !isCall(parentOf(node)) && parentOf(node).type !== 'UnaryExpression');
  if (parsed.source !== analysis.source && parsed.nodes.some(isAliasable)) reasons.push('uses its own location');
  if (analysis.exportsPath) reasons.push('exports a path');
  if (passesMeta) reasons.push('passes import.meta on');
  if (
    parsed.nodes.some(
      (node) =>
        node.type === 'CallExpression' &&
        parsed.scopes.nameOf(node.callee) === 'createRequire' &&
        !parsed.makesRequire(node),
    )
  ) {
    reasons.push('calls createRequire() for another place');
  }

  const [reason] = reasons;
  const data = reason && dataOfPrebundled(plan, owner, analysis);
  if (data) for (const file of data) findings.files.add(file);
  else if (reason)
    findings.carry.push({ package: owner, reason: `${parsed.file.slice(owner.folder.length + 1)} ${reason}` });
  if (findings.files.size === 0) return;
  findings.folders.add(dirname(parsed.file));
  for (const file of filesMatching(join(owner.folder, 'package.json'))) findings.files.add(file);
}
