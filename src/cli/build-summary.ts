import type { BuildResult } from '../build.js';
import { withPosition } from '../options/polyglot-error.js';
import type { EmbeddedPackage } from '../plan/contents.js';
import { formatSize } from '../project/format-size.js';
import { displayPath } from '../project/read-text.js';
import { describeFolderNeed, fileRows, labelOf, OUTSIDE_TITLE, outsideRows } from './contents-lists.js';
import { paint, say, table } from './terminal.js';

const MOST_LINES = 15;

interface Row {
  cells: string[];
  /** The files or packages that it stands for. */
  count: number;
}

interface List {
  title: string;
  rows: Row[];
  /** The same in fewer rows, for when there is no room. */
  merged: Row[];
}

const singleRows = (rows: string[][]): Row[] => rows.map((cells) => ({ cells, count: 1 }));

function groupsOf<Item>(items: Item[], keyOf: (item: Item) => string): [key: string, Item[]][] {
  const groups = new Map<string, Item[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))?.push(item);
  return [...groups];
}

const totalOf = (items: { size: number }[]): string => formatSize(items.reduce((sum, { size }) => sum + size, 0));

const someOf = (names: string[]): string =>
  names.slice(0, 4).join(', ') + (names.length > 4 ? ` and ${names.length - 4} more` : '');

function outsideList(result: BuildResult): List {
  const byReason = groupsOf(result.beside, ({ reason }) => reason);
  // What the operator must supply comes before what the program makes for itself.
  byReason.sort(([a], [b]) => Number(b.includes('secret')) - Number(a.includes('secret')));
  const merged = byReason.map(([reason, group]) => ({
    cells: [someOf(group.map(({ outside }) => outside)), reason],
    count: group.length,
  }));
  return { title: OUTSIDE_TITLE, rows: singleRows(outsideRows(result)), merged };
}

/** `views/mail` for `views/mail/parts/row.html`. A file at the top stands alone. */
const upperFolderOf = (path: string): string =>
  path
    .replace(/\/[^/]*$/, '')
    .split('/', 2)
    .join('/');

function fileList(result: BuildResult): List {
  const merged = groupsOf(result.files, ({ path }) => upperFolderOf(path)).flatMap(([folder, files]) =>
    files.length > 1
      ? { cells: [`${folder}/`, totalOf(files), `${files.length} files`], count: files.length }
      : singleRows(fileRows({ ...result, files })),
  );
  return { title: 'Embedded files', rows: singleRows(fileRows(result)), merged };
}

function packageList(result: BuildResult, isVerbose: boolean): List {
  const kept = result.packages.filter(({ reason }) => reason).sort((a, b) => b.size - a.size);
  const folded = isVerbose ? [] : kept.filter(({ reason }) => reason?.startsWith('needed by'));
  const named = kept.filter((each) => !folded.includes(each));
  const rows = groupsOf(named, ({ name, version, reason }) => `${name} ${version} ${reason}`).map(([, copies]) => {
    const [first] = copies as [EmbeddedPackage];
    const label = labelOf(first, result) + (copies.length > 1 ? ` (${copies.length} copies)` : '');
    return { cells: [label, totalOf(copies), `${first.reason}`], count: copies.length };
  });
  if (folded.length > 0) {
    const label = rows.length > 0 ? `and ${folded.length} more` : `${folded.length} packages`;
    rows.push({ cells: [label, totalOf(folded), 'needed by other code; --verbose lists them'], count: folded.length });
  }
  return { title: 'Embedded packages', rows, merged: rows };
}

const countOf = (rows: Row[]): number => rows.reduce((sum, { count }) => sum + count, 0);

/** `room` is the most lines that it may take, its title among them. */
function linesOf({ title, rows, merged }: List, room: number): string[] {
  if (rows.length === 0) return [];
  const chosen = rows.length < room ? rows : merged;
  const shown = chosen.length < room ? chosen : chosen.slice(0, Math.max(room - 2, 0));
  if (shown.length === 0) return [`${title}: ${countOf(rows)}; --verbose lists them.`];
  const hidden = countOf(chosen.slice(shown.length));
  const more = hidden > 0 ? [`  and ${hidden} more; --verbose lists them`] : [];
  const cells = shown.map((row) => row.cells);
  return [`${title}:`, ...table(cells, title === OUTSIDE_TITLE ? [] : [1]), ...more];
}

const warningLines = ({ warnings }: BuildResult): string[] => [
  ...new Set(warnings.map((warning) => `${paint('yellow', 'warning:')} ${withPosition(warning)}`)),
];

export const sayWarnings = (result: BuildResult): void => warningLines(result).forEach(say);

function lastLine({ output, size, durationMs, node, nodes, platform, kind }: BuildResult): string {
  const shown = displayPath(output).startsWith('../') ? output : displayPath(output);
  const carried = nodes.map((each) => `Node ${each.version} for ${each.platform}`).join(', ');
  const tie = platform ? ` on ${platform.replaceAll(',', ', ')}, because it holds native code` : '';
  const needs = carried ? `Carries ${carried}.${tie && ` Runs${tie}.`}` : `Needs ${node}${tie}.`;
  return `${paint('green', 'Built')} ${paint('bold', shown)}: ${formatSize(size)} in ${durationMs} ms. It is a ${kind}. ${needs}`;
}

/** First what the operator must do on the server, then warnings, then the totals. */
export function saySummary(result: BuildResult, isVerbose: boolean): void {
  const { notes, unbundled } = result;
  const most = isVerbose ? Infinity : MOST_LINES;
  const advice = [
    ...describeFolderNeed(result),
    ...linesOf(outsideList(result), isVerbose ? Infinity : 6),
    ...warningLines(result),
    ...notes.map((note) => `${paint('cyan', 'note:')} ${note}`),
  ];
  const ending = [...(unbundled ? [`Your modules are kept as files: ${unbundled}.`] : []), lastLine(result)];
  const room = most - advice.length - ending.length;
  const [files, packages] = [fileList(result), packageList(result, isVerbose)];
  const packageLines = linesOf(
    packages,
    isVerbose ? room : Math.max(room - files.rows.length - 1, Math.floor(room / 2)),
  );
  say([...advice, ...linesOf(files, room - packageLines.length), ...packageLines, ...ending].join('\n'));
}
