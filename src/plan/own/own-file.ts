import { dirname } from 'node:path';
import type { Findings } from '../../analysis/findings.js';
import type { Location } from '../../analysis/syntax/evaluate.js';
import type { ParsedFile } from '../../analysis/syntax/parsed-file.js';
import { type Call, type Node, startOf } from '../../analysis/syntax/syntax.js';
import type { Rewriter } from '../../link/rewriter.js';
import { isSecret } from '../../project/file-rules.js';
import { fixedFolder, HOLE, isWithin, patternMatcher } from '../../project/path-patterns.js';
import type { Package } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import type { Plan } from '../plan.js';

export const WRITTEN = 'the code writes to it';

/** One of the user's files under analysis, with what the rules for its paths and for its loads have in common. */
export class OwnFile {
  readonly folder: string;
  /** Files that a glob or the like may give back by relative name, for the code to join with its folder again. */
  readonly listed: string[] = [];

  constructor(
    readonly plan: Plan,
    readonly parsed: ParsedFile,
    readonly rewriter: Rewriter,
    readonly findings: Findings,
  ) {
    this.folder = dirname(parsed.file);
  }

  warn(node: Node, message: string): void {
    const lines = this.parsed.source.slice(0, startOf(node)).split('\n');
    const position = { file: displayPath(this.parsed.file), line: lines.length, column: `${lines.at(-1)}`.length + 1 };
    this.findings.warnings.push({ message, position });
  }

  warnOfUnknownRead(node: Node): void {
    if (this.plan.rules.includedFiles.length > 0) return;
    const remedy = 'To embed files for it, add --include <glob>.';
    this.warn(node, `this could read any file of the project, so it reads from the executable's folder. ${remedy}`);
  }

  packageCalledBy({ callee }: Call): Package | undefined {
    return this.plan.project.find(this.parsed.scopes.moduleOf(callee) ?? '', this.folder)?.package;
  }

  /** Whether embedding the folder would mean embedding a project, or the sources around its entry. */
  isTooWide(folder: string): boolean {
    const { project } = this.plan;
    return (
      isWithin(project.entry, folder) ||
      /\/node_modules$/.test(folder) ||
      (isWithin(this.folder, folder) && !!project.manifestIn(folder))
    );
  }

  private writtenPatterns(): string[] {
    return [...this.plan.written.keys(), ...this.findings.written.keys()];
  }

  holdsWritten(folder: string): boolean {
    return this.writtenPatterns().some((pattern) => isWithin(pattern, folder));
  }

  /** Notes that a path stays beside the executable, and gives the files to embed for it: none. */
  leave(path: string, reason: string): [] {
    this.findings.beside.set(path, reason);
    return [];
  }

  isWritten(path: string): boolean {
    return this.writtenPatterns().some((pattern) => {
      if (!pattern.includes(HOLE)) return pattern === path;
      // A name that is wholly computed, in the program's own folder, says nothing about the files named there.
      const isVague = pattern === `${fixedFolder(pattern)}/${HOLE}` && this.isTooWide(fixedFolder(pattern));
      return (
        !isVague &&
        (patternMatcher(pattern, '[^/]*').test(path) || (path === fixedFolder(pattern) && !this.isTooWide(path)))
      );
    });
  }

  /** Why a file that the code names must stay beside the executable, if it must. */
  reasonToLeave(file: string): string | undefined {
    const { rules, project } = this.plan;
    if (rules.isExcluded(file)) return 'excluded';
    if (rules.includedFiles.includes(file)) return;
    if (isSecret(project, file)) return 'may be a secret';
    return this.isWritten(file) ? WRITTEN : undefined;
  }

  /** Keeps the files that may be embedded, and notes the others. */
  embeddable(files: string[]): string[] {
    return files.filter((file) => {
      const reason = this.reasonToLeave(file);
      if (reason) this.leave(file, reason);
      return !reason;
    });
  }

  /** Code for a location's counterpart in the unpacked tree. */
  inTree({ text, form }: Location): string {
    const path = JSON.stringify((this.plan.project.pathOf(text) || '.') + (text.endsWith('/') ? '/' : ''));
    if (form === 'path') return `__polyglot.located.embedded(${path})`;
    return `__polyglot.located.embeddedUrl(${path})${form === 'href' ? '.href' : ''}`;
  }
}
