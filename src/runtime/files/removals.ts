// Which embedded paths the program has removed. `a/b` names a file, and `a/` a folder without what a later release adds.
import { attempt } from '../../contract/attempt.js';
import { PathRecord } from '../disk/path-record.js';
import { type ProjectPaths, withParents } from '../rooms/project-paths.js';

export class Removals {
  private readonly record: PathRecord;
  /** Format 2 signed no line, and could remove only defaults. */
  private readonly unsigned: PathRecord;

  constructor(private readonly paths: ProjectPaths) {
    this.record = new PathRecord(paths.roots.home, 'removed', paths.layout.command?.name);
    this.unsigned = paths.layout.command ? new PathRecord(paths.roots.home, 'removed') : this.record;
  }

  lineFor(path: string): string {
    return this.paths.isFolder(path) ? `${path}/` : path;
  }

  add(paths: string[]): void {
    this.record.add(paths.map((path) => this.lineFor(path)));
  }

  has(path: string): boolean {
    const lines = this.record.read();
    if (lines.has(this.lineFor(path))) return true;
    const unsigned = this.paths.kindOf(path) === 'default' ? this.unsigned.read() : lines;
    // Before format 4, a folder's line stood for all that it would ever hold. It is spelt out as this release has it.
    const whole = withParents(path).find((up) => (lines.has(up) || unsigned.has(up)) && !lines.has(`${up}/`));
    if (whole && this.paths.isFolder(whole)) attempt(() => this.add(this.paths.familyOf(whole)));
    return !!whole && (whole === path || this.paths.isFolder(whole));
  }
}
