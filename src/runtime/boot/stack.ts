import type { SourceMap } from 'node:module';
import type { MapSection } from '../../contract/manifest.js';
import type { Host } from './host.js';

export type StackFormatter = NonNullable<ErrorConstructor['prepareStackTrace']>;

const quoted = (path: string): string => path.replace(/\W/g, '\\$&');

/**
 * Gives a formatter that rewrites frames to their sources: those in the linked program, `filename`, and those in
 * compiled modules under `project`. `format` is Node's own, where it has one.
 */
export function mappingFormatter(
  host: Host,
  filename: string,
  project: string | undefined,
  format: StackFormatter | undefined,
): StackFormatter {
  let sections: (MapSection & { parsed?: SourceMap })[] | undefined;
  function locate(frame: string, file: string | undefined, line: string, column: string): string {
    sections ||= JSON.parse(`${host.section('maps')}`);
    const section = sections?.findLast((each) => each.file === file?.replace(/\\/g, '/') && each.line < +line);
    if (!section) return frame;
    const row = +line - 1 - section.line;
    if (section.mappings === undefined) return `${section.sources[0]}:${row}:${column}`;
    section.parsed ||= new (host.require('module').SourceMap)(section) as SourceMap;
    const found = section.parsed.findEntry(row, +column - 1);
    if (!('originalLine' in found)) return frame;
    return `${file ? `${project}/` : ''}${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
  }
  const inProject = project ? `(?:file://)?${quoted(project)}.(?!node_modules)([^:]+)` : '(\0)';
  const frame = new RegExp(`(?:${quoted(filename)}|${inProject}):(\\d+):(\\d+)`, 'g');
  return (error, frames) => {
    const text = format ? format(error, frames) : [Error.prototype.toString.call(error), ...frames].join('\n    at ');
    return text.replace?.(frame, locate) ?? text;
  };
}

/** Takes over an error that nothing handles. Node would quote the line that threw, which may be megabytes long. */
export function reportUncaught(load: NodeJS.Require, error: unknown, project: string | undefined): void {
  const isLeftToNode = process.report.reportOnUncaughtException || !load('worker_threads').isMainThread;
  if (isLeftToNode || process.listenerCount('uncaughtException')) return;
  process.once('uncaughtException', () => {
    try {
      const text = load('util').inspect(error).split(`${project}/`).join('');
      load('fs').writeSync(2, `${text}\n\nNode.js ${process.version}\n`);
    } finally {
      process.exit(1);
    }
  });
}
