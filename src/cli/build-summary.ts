import type { BuildResult } from '../build.js';
import { withPosition } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import { displayPath } from '../project/read-text.js';
import { describeFolderNeed, fileRows, labelOf, OUTSIDE_TITLE, outsideRows } from './contents-lists.js';
import { paint, say, table } from './terminal.js';

const MOST_LINES = 15;

interface List {
  title: string;
  rows: string[][];
  /** The same in fewer rows, for when there is no room. */
  merged: string[][];
}

function groupsOf<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))?.push(item);
  return [...groups.values()];
}

const totalOf = (items: { size: number }[]): string => formatSize(items.reduce((sum, { size }) => sum + size, 0));

const someOf = (names: string[]): string =>
  names.slice(0, 4).join(', ') + (names.length > 4 ? ` and ${names.length - 4} more` : '');

function outsideList(result: BuildResult): List {
  const byReason = groupsOf(result.beside, ({ reason }) => reason);
  const merged = byReason.map((group) => [someOf(group.map(({ outside }) => outside)), `${group[0]?.reason}`]);
  // What the operator must supply comes before what the program makes for itself.
  merged.sort((a, b) => Number(`${b[1]}`.includes('secret')) - Number(`${a[1]}`.includes('secret')));
  return { title: OUTSIDE_TITLE, rows: outsideRows(result), merged };
}

function fileList(result: BuildResult): List {
  const byFolder = groupsOf(result.files, ({ path }) =>
    path
      .replace(/\/[^/]*$/, '')
      .split('/', 2)
      .join('/'),
  );
  const merged = byFolder.flatMap((files) =>
    files.length > 1
      ? [
          [
            `${files[0]?.path
              .replace(/\/[^/]*$/, '')
              .split('/', 2)
              .join('/')}/`,
            totalOf(files),
            `${files.length} files`,
          ],
        ]
      : fileRows({ ...result, files }),
  );
  return { title: 'Embedded files', rows: fileRows(result), merged };
}

function packageList(result: BuildResult, isVerbose: boolean): List {
  const kept = result.packages.filter(({ reason }) => reason).sort((a, b) => b.size - a.size);
  const folded = isVerbose ? [] : kept.filter(({ reason }) => reason?.startsWith('needed by'));
  const copies = groupsOf(
    kept.filter((each) => !folded.includes(each)),
    ({ name, version, reason }) => `${name} ${version} ${reason}`,
  );
  const rows = copies.flatMap(([first, ...others]) =>
    first
      ? [
          [
            labelOf(first, result) + (others.length > 0 ? ` (${others.length + 1} copies)` : ''),
            totalOf([first, ...others]),
            `${first.reason}`,
          ],
        ]
      : [],
  );
  if (folded.length > 0)
    rows.push([
      rows.length > 0 ? `and ${folded.length} more` : `${folded.length} packages`,
      totalOf(folded),
      'needed by other code; --verbose lists them',
    ]);
  return { title: 'Embedded packages', rows, merged: rows };
}

/** `room` is the most lines that it may take, its title among them. */
function linesOf({ title, rows, merged }: List, room: number): string[] {
  if (rows.length === 0) return [];
  const chosen = rows.length < room ? rows : merged;
  const shown = chosen.length < room ? chosen : chosen.slice(0, Math.max(room - 2, 0));
  if (shown.length === 0) return [`${title}: ${rows.length}; --verbose lists them.`];
  const more = shown.length < chosen.length ? [`  and ${chosen.length - shown.length} more; --verbose lists them`] : [];
  return [`${title}:`, ...table(shown, title === OUTSIDE_TITLE ? [] : [1]), ...more];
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
