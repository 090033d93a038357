import { rewriteLocations } from '../link/rewrite-locations.js';
import { Rewriter } from '../link/rewriter.js';
import { applyLoosePathRules } from '../plan/own/loose-paths.js';
import { OwnFile } from '../plan/own/own-file.js';
import { applyLoadRules, type ResolveImport } from '../plan/own/own-loads.js';
import { applyPathRules } from '../plan/own/own-paths.js';
import { applyPackageRules } from '../plan/own/package-rules.js';
import type { Plan } from '../plan/plan.js';
import { attempt } from '../project/attempt.js';
import type { Package } from '../project/project.js';
import { findLoads } from './find-loads.js';
import { findSites } from './find-sites.js';
import type { Findings } from './findings.js';
import { isDeclaredModule } from './module-format.js';
import { ParsedFile } from './syntax/parsed-file.js';
import { skim } from './text-test.js';

const SKIM_ABOVE_BYTES = 500_000;

export interface Subject {
  file: string;
  source: string;
  /** Nothing for the user's own files. */
  owner: Package | undefined;
  isCommonJs: boolean;
  isEntry: boolean;
}

/** Fills in `findings`, and gives the rewritten source. Gives nothing if the file does not parse. */
export async function analyse(
  plan: Plan,
  subject: Subject,
  hits: number[],
  findings: Findings,
  resolveImport: ResolveImport,
): Promise<string | undefined> {
  const { file, source, owner, isCommonJs, isEntry } = subject;
  const parse = (text: string) =>
    attempt(() => new ParsedFile(file, text, isCommonJs, owner ? new Map() : plan.exported));
  const parsed = (owner && source.length > SKIM_ABOVE_BYTES && parse(skim(source, hits))) || parse(source);
  if (!parsed) return;

  const { sites, exported } = findSites(parsed);
  const { loads, escapes } = findLoads(parsed);
  const rewriter = new Rewriter(source);
  rewriteLocations(parsed, loads, rewriter, { isEntry, isDeclaredModule: isDeclaredModule(plan.project, file) });
  if (owner) {
    applyPackageRules(plan, owner, { parsed, source, sites, loads, escapes, exportsPath: exported.size > 0 }, findings);
  } else {
    const own = new OwnFile(plan, parsed, rewriter, findings);
    for (const [name, location] of exported) findings.exported.set(name, location);
    applyPathRules(own, sites);
    applyLoosePathRules(own);
    await applyLoadRules(own, loads, escapes, resolveImport);
  }
  return rewriter.toString();
}
