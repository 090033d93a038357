import type { BuildResult } from '../build.js';
import { withPosition } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import { displayPath } from '../project/read-text.js';
import { fileRows, labelOf, OUTSIDE_TITLE, outsideRows } from './contents-lists.js';
import { paint, say, table } from './terminal.js';

const MOST_ROWS = 20;

function packageRows(result: BuildResult, isVerbose: boolean): { rows: string[][]; footer: string[] } {
  const carried = result.packages.filter(({ reason }) => reason).sort((a, b) => b.size - a.size);
  const folded = isVerbose ? [] : carried.filter(({ reason }) => reason?.startsWith('needed by'));
  const rows = carried
    .filter((each) => !folded.includes(each))
    .map((each) => [labelOf(each, result), formatSize(each.size), `${each.reason}`]);
  const size = formatSize(folded.reduce((sum, each) => sum + each.size, 0));
  const count = `${rows.length > 0 ? `and ${folded.length} more` : folded.length}`;
  return {
    rows,
    footer: folded.length > 0 ? [`  ${count} needed by other code, ${size} in all; --verbose lists them`] : [],
  };
}

export function sayWarnings({ warnings }: BuildResult): void {
  for (const warning of warnings) say(`${paint('yellow', 'warning:')} ${withPosition(warning)}`);
}

/** What needs attention comes first. */
export function saySummary(result: BuildResult, isVerbose: boolean): void {
  const { output, size, durationMs, node, nodes, platform, notes, unbundled } = result;
  function sayList(title: string, rows: string[][], rightAligned: number[] = [], footer: string[] = []): void {
    const shown = isVerbose ? rows : rows.slice(0, MOST_ROWS);
    const more = rows.length > shown.length ? [`  and ${rows.length - shown.length} more; --verbose lists them`] : [];
    if (rows.length + footer.length > 0)
      say([`${title}:`, ...table(shown, rightAligned), ...more, ...footer].join('\n'));
  }
  sayWarnings(result);
  sayList(OUTSIDE_TITLE, outsideRows(result));
  for (const note of notes) say(`${paint('cyan', 'note:')} ${note}`);
  sayList('Embedded files', fileRows(result), [1]);
  const { rows, footer } = packageRows(result, isVerbose);
  sayList('Embedded packages', rows, [1], footer);
  if (unbundled) say(`Your modules stay real files: ${unbundled}.`);

  const shown = displayPath(output).startsWith('../') ? output : displayPath(output);
  const carried = nodes.map((each) => `Node ${each.version} for ${each.platform}`).join(', ');
  const tie = platform ? ` on ${platform.replaceAll(',', ', ')}, because it holds native code` : '';
  const needs = carried ? `Carries ${carried}.${tie && ` Runs${tie}.`}` : `Needs ${node}${tie}.`;
  say(`${paint('green', 'Built')} ${paint('bold', shown)}: ${formatSize(size)} in ${durationMs} ms. ${needs}`);
}
