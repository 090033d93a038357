import type { SourceMap } from 'node:module';
import type { MapSection } from '../../executable/format/manifest.js';

export type StackFormatter = NonNullable<ErrorConstructor['prepareStackTrace']>;

/** Gives a formatter that rewrites the frames in `filename` to their sources. `format` is Node's own, where it has one. */
export function mappingFormatter(
  load: NodeJS.Require,
  filename: string,
  sections: (MapSection & { parsed?: SourceMap })[],
  format: StackFormatter | undefined,
): StackFormatter {
  function locate(position: string, line: string, column: string): string {
    const section = sections.findLast((candidate) => candidate.line < +line);
    if (!section?.mappings) return section?.sources[0] ?? filename + position;
    section.parsed ||= new (load('module').SourceMap)(section) as SourceMap;
    const found = section.parsed.findEntry(+line - 1 - section.line, +column - 1);
    if (!('originalLine' in found)) return filename + position;
    return `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
  }
  const frame = new RegExp(`${filename.replace(/\W/g, '\\$&')}(:(\\d+):(\\d+))`, 'g');
  return (error, frames) => {
    const text = format ? format(error, frames) : [Error.prototype.toString.call(error), ...frames].join('\n    at ');
    return text.replace?.(frame, (_: string, ...at: [string, string, string]) => locate(...at)) ?? text;
  };
}

/** Takes over an error that nothing handles. Node would quote the line that threw, which may be megabytes long. */
export function reportUncaught(load: NodeJS.Require, error: unknown): void {
  if (process.listenerCount('uncaughtException') || !load('worker_threads').isMainThread) return;
  process.once('uncaughtException', () => {
    try {
      load('fs').writeSync(2, `${load('util').inspect(error)}\n\nNode.js ${process.version}\n`);
    } finally {
      process.exit(1);
    }
  });
}
