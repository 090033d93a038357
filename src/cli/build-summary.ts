// What a build says: what the operator must supply, what is surprising, and what is large. `--verbose` lists all.
import type { BuildResult } from '../build.js';
import { withPosition } from '../options/polyglot-error.js';
import type { Contents, EmbeddedPackage } from '../plan/contents/contents.js';
import { formatSize } from '../project/format-size.js';
import { displayPath } from '../project/read-text.js';
import { describeFolderNeed, fileRows, labelOf, OUTSIDE_TITLE, outsideRows, someOf } from './contents-lists.js';
import { paint, say, table, wrapped } from './terminal.js';

const MOST_ROWS = 4;
const LARGE_BYTES = 100_000;

interface Row {
  cells: string[];
  size: number;
  why?: string;
}

function groupsOf<Item>(items: Item[], keyOf: (item: Item) => string): [key: string, Item[]][] {
  const groups = new Map<string, Item[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))?.push(item);
  return [...groups];
}

const uniqueBy = <Item>(items: Item[], keyOf: (item: Item) => string): Item[] => [
  ...new Map(items.map((item) => [keyOf(item), item])).values(),
];

const sizeOf = (items: { size: number }[]): number => items.reduce((sum, { size }) => sum + size, 0);

const titled = (title: string, lines: string[]): string[] => (lines.length > 0 ? [`${title}:`, ...lines] : []);

function supplyLines({ supply }: Contents): string[] {
  const { variables, files } = supply;
  const merged = groupsOf(files, ({ reason }) => reason).map(([reason, group]) => [
    group.map(({ outside }) => outside).join(', '),
    reason,
  ]);
  const rows = files.length > MOST_ROWS ? merged : files.map(({ outside, reason }) => [outside, reason]);
  return [
    ...titled("Put these on the server, from the executable's folder", table(rows)),
    ...(variables.length > 0 ? [`Set these variables there: ${variables.map(({ name }) => name).join(', ')}.`] : []),
  ];
}

function leftOutLines({ beside, supply }: Contents): string[] {
  const line = (title: string, paths: string[]): string[] => (paths.length > 0 ? [`${title}: ${someOf(paths)}.`] : []);
  const others = beside.filter(({ path }) => !supply.files.some((each) => each.path === path));
  const state = others.filter(({ cause, isIncidental }) => cause === 'state' && !isIncidental);
  const secrets = others.filter(({ cause, isAbsent }) => cause === 'secret' && !isAbsent);
  const yours = others.filter(({ cause, isIncidental }) => cause === 'local' || (isIncidental && cause === 'state'));
  return [
    ...line(
      'A new server starts without',
      state.map(({ outside }) => outside),
    ),
    ...line(
      'Left out, as each may be a secret',
      secrets.map(({ path }) => path),
    ),
    ...line(
      'Left out, as git does not hold them',
      yours.map(({ path }) => path),
    ),
  ];
}

/** A short list is shown whole. Of a long one, only the total and what is large. */
function sizeLines(title: string, count: number, rows: Row[], merged: Row[]): string[] {
  const linesOf = (shown: Row[]): string[] =>
    table(
      shown.map(({ cells }) => cells),
      [1],
    );
  if (rows.length <= MOST_ROWS) return titled(title, linesOf(rows));
  const large = merged.filter(({ size }) => size >= LARGE_BYTES).sort((a, b) => b.size - a.size);
  if (merged.length <= MOST_ROWS) return titled(title, linesOf(merged));
  const total = `${title}: ${count}, of ${formatSize(sizeOf(rows))} in all; --verbose lists them.`;
  return [large.length > 0 ? `${total} The largest:` : total, ...linesOf(large.slice(0, MOST_ROWS))];
}

/** `views/mail` for `views/mail/parts/row.html`. A file at the top, or a large one, stands alone. */
const upperFolderOf = ({ path, size }: Contents['files'][number]): string =>
  size >= 10 * LARGE_BYTES
    ? path
    : path
        .replace(/\/[^/]*$/, '')
        .split('/', 2)
        .join('/');

function fileLines(contents: Contents): string[] {
  const rowsOf = (files: Contents['files']): Row[] =>
    fileRows({ ...contents, files }).map((cells, at) => ({ cells, size: files[at]?.size ?? 0 }));
  const merged = groupsOf(contents.files, upperFolderOf).flatMap(([folder, files]) =>
    files.length > 1
      ? { cells: [`${folder}/`, formatSize(sizeOf(files)), `${files.length} files`], size: sizeOf(files) }
      : rowsOf(files),
  );
  return sizeLines('Embedded files', contents.files.length, rowsOf(contents.files), merged);
}

function packageRows(contents: Contents, packages: EmbeddedPackage[]): Row[] {
  return groupsOf(packages, ({ name, version }) => `${name} ${version}`)
    .map(([, copies]) => {
      const [first] = copies as [EmbeddedPackage];
      const label = labelOf(first, contents) + (copies.length > 1 ? ` (${copies.length} copies)` : '');
      return {
        cells: [label, formatSize(sizeOf(copies)), first.reason ?? 'bundled'],
        size: sizeOf(copies),
        why: first.why === first.reason ? '' : first.why,
      };
    })
    .sort((a, b) => b.size - a.size);
}

/** A small package that is bundled is what anyone expects. */
function packageLines(contents: Contents): string[] {
  const notable = contents.packages.filter(({ reason, size }) => reason || size >= 10 * LARGE_BYTES);
  const rows = packageRows(contents, notable);
  const all = rows.length > MOST_ROWS ? packageRows(contents, contents.packages) : rows;
  return sizeLines('Embedded packages', contents.packages.length, all, all);
}

function verboseLines(contents: Contents): string[] {
  return [
    ...titled('Embedded files', table(fileRows(contents, true), [1])),
    ...titled(
      'Embedded packages',
      table(
        packageRows(contents, contents.packages).map(({ cells, why }) => [...cells, why ?? '']),
        [1],
      ),
    ),
  ];
}

const warningLines = (results: BuildResult[]): string[] => [
  ...new Set(
    results
      .flatMap(({ warnings }) => warnings)
      .map((warning) => `${paint('yellow', 'warning:')} ${withPosition(warning)}`),
  ),
];

export const sayWarnings = (result: BuildResult): void => warningLines([result]).flatMap(wrapped).forEach(say);

function lastLine({ output, size, durationMs, node, nodes, platform, kind }: BuildResult): string {
  const shown = displayPath(output).startsWith('../') ? output : displayPath(output);
  const carried = nodes.map((each) => `Node ${each.version} for ${each.platform}`).join(', ');
  const tie = platform ? ` on ${platform.replaceAll(',', ', ')}, because it holds native code` : '';
  const needs = carried ? `Carries ${carried}.${tie && ` Runs${tie}.`}` : `Needs ${node}${tie}.`;
  return `${paint('green', 'Built')} ${paint('bold', shown)}: ${formatSize(size)} in ${durationMs} ms. It is a ${kind}. ${needs}`;
}

/** The commands of one package hold much the same, which is said once. */
function joined(results: BuildResult[]): Contents {
  const [first, ...others] = results as [BuildResult, ...BuildResult[]];
  if (others.length === 0) return first;
  return {
    fromWorkingFolder: [...new Set(results.flatMap(({ fromWorkingFolder = [] }) => fromWorkingFolder))],
    files: uniqueBy(
      results.flatMap(({ files }) => files),
      ({ path }) => path,
    ),
    beside: uniqueBy(
      results.flatMap(({ beside }) => beside),
      ({ outside }) => outside,
    ),
    packages: uniqueBy(
      results.flatMap(({ packages }) => packages),
      ({ name, version }) => `${name} ${version}`,
    ),
    supply: {
      variables: uniqueBy(
        results.flatMap(({ supply }) => supply.variables),
        ({ name }) => name,
      ),
      files: uniqueBy(
        results.flatMap(({ supply }) => supply.files),
        ({ outside }) => outside,
      ),
    },
    unbundled: results.find(({ unbundled }) => unbundled)?.unbundled,
  };
}

/** One summary, for one build or for all the commands of a package. */
export function saySummary(built: BuildResult | BuildResult[], isVerbose: boolean): void {
  const results = [built].flat();
  const contents = joined(results);
  const notes = new Set(results.flatMap((result) => result.notes));
  const lines = [
    ...describeFolderNeed(contents),
    ...supplyLines(contents),
    ...(isVerbose ? titled(OUTSIDE_TITLE, table(outsideRows(contents))) : leftOutLines(contents)),
    ...warningLines(results),
    ...[...notes].map((note) => `${paint('cyan', 'note:')} ${note}`),
    ...(isVerbose ? verboseLines(contents) : [...fileLines(contents), ...packageLines(contents)]),
    ...(isVerbose && contents.unbundled ? [`Your modules are kept as files: ${contents.unbundled}.`] : []),
    ...results.map(lastLine),
  ];
  // Not wrapped, so that it can be copied.
  if (isVerbose) for (const { command } of results) if (command) say(`The same as: ${command}`);
  say(lines.flatMap(wrapped).join('\n'));
}
