import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Subject } from '../analysis/analyse.js';
import { withDecoratorMetadata } from '../analysis/decorator-metadata.js';
import { Findings } from '../analysis/findings.js';
import { isCommonJs } from '../analysis/module-format.js';
import { findHits } from '../analysis/text-test.js';
import type { ResolveImport } from '../plan/own/own-loads.js';
import type { Plan } from '../plan/plan.js';
import { escapeRegExp, listFiles, TYPESCRIPT_FILE } from '../project/path-patterns.js';
import type { Package } from '../project/project.js';
import { displayPath, readText } from '../project/read-text.js';
import { compileCommonJs, type Piece } from './commonjs-piece.js';
import { renderTable } from './load-table.js';

export interface LoadedSource {
  owner: Package | undefined;
  source: string;
  /** What esbuild links. For a CommonJS file this is a stub, and the code is in `piece`. */
  contents: string;
  piece?: Piece;
  findings: Findings;
}

const PLAIN_REQUIRE = /(?<![\w$.])require\((["'`])([^"'`\n$\\]+)\1\)/g;

/** A linked package's TypeScript cannot be carried, since Node could not run it, so it counts as the user's. */
function ownerOf(plan: Plan, file: string): Package | undefined {
  const owner = plan.project.packageOf(file);
  return owner?.isLinked && /\.([cm]?ts|[jt]sx)$/.test(file) ? undefined : owner;
}

function needsAnalysis(plan: Plan, { source, owner, isCommonJs }: Subject): boolean {
  if (owner) return false;
  const names = [...plan.exported.keys()].map(escapeRegExp);
  const mentionsPath = names.length > 0 && new RegExp(`\\b(${names.join('|')})\\b`).test(source);
  return (
    mentionsPath ||
    /\b(Worker|fork)\s*\(|\bargv\[1\]|\brequire\(.\//.test(source) ||
    (isCommonJs && /\brequire\b/.test(source))
  );
}

function hasAddon({ folder }: Package, source: string): boolean {
  if (['binding.gyp', 'prebuilds'].some((name) => existsSync(join(folder, name)))) return true;
  return /\.node["'`]/.test(source) && listFiles(folder).some((file) => file.endsWith('.node'));
}

/** Reads one source file, finds what it needs, and makes it ready for esbuild. */
export async function loadSource(
  plan: Plan,
  file: string,
  isEntry: boolean,
  resolveImport: ResolveImport,
): Promise<LoadedSource> {
  const owner = ownerOf(plan, file);
  const source = readText(file, !!owner).replace(/^#!/, '//');
  const subject: Subject = { file, source, owner, isEntry, isCommonJs: isCommonJs(plan.project, file, source) };
  const findings = new Findings();
  if (owner && hasAddon(owner, source)) findings.carry.push({ package: owner, reason: 'has a native addon' });

  const hits = findHits(source);
  let code = source;
  if (hits.length > 0 || needsAnalysis(plan, subject)) {
    const { analyse } = await import('../analysis/analyse.js');
    const rewritten = await analyse(plan, subject, hits, findings, resolveImport);
    if (rewritten !== undefined) code = rewritten;
    else if (owner) findings.carry.push({ package: owner, reason: 'has code that could not be analysed' });
    else {
      const message =
        'this file could not be analysed, so files that it reads or loads may be missing. Add them with --include <glob>.';
      findings.warnings.push({ message, position: { file: displayPath(file), line: 1, column: 1 } });
    }
  }

  const piece = subject.isCommonJs ? await compileCommonJs(plan, file, code, !owner) : undefined;
  if (piece && owner)
    for (const match of piece.code.matchAll(PLAIN_REQUIRE)) findings.requires.set(`${match[2]}`, true);
  const path = JSON.stringify(plan.project.pathOf(file));
  const requires = renderTable(plan, file, findings.requires, 'require');
  const traits = JSON.stringify({ own: !owner || undefined, entry: isEntry || undefined });
  const here = `__polyglot.located.file(${path}, ${traits}, ${requires}, ${renderTable(plan, file, findings.imports, 'import')})`;
  const isLocated = code.includes('__here()') || (!!piece && hits.length > 0);
  findings.usesOwnLocation = isLocated && !owner;

  if (piece) {
    const call = isLocated
      ? `${here}.commonjs(__commonjs[${path}], module)`
      : `__polyglot.commonjs(__commonjs[${path}], module, ${requires})`;
    return { owner, source, contents: call, piece, findings };
  }
  if (isLocated) code += `\n;function __here() { return ${here}; }`;
  if (!owner && TYPESCRIPT_FILE.test(file)) code = await withDecoratorMetadata(plan, file, code);
  return { owner, source, contents: code, findings };
}
