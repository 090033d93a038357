import { describeJob, describeVariables } from '../executable/describe.js';
import { type Inspection, inspect } from '../inspect.js';
import { formatSize } from '../project/format-size.js';
import { describeFolderNeed, fileRows, OUTSIDE_TITLE, outsideRows } from './contents-lists.js';
import { last } from './literal-arguments.js';
import { paint, print, printJson, say, table } from './terminal.js';

const BAR_WIDTH = 20;

/** The file may be anyone's, so its text must not be able to steer the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '?');

function packageRows({ packages }: Inspection): string[][] {
  const total = packages.reduce((sum, { size }) => sum + size, 0) || 1;
  return [...packages]
    .sort((a, b) => b.size - a.size)
    .map(({ name, version, license, size, treatment, why = '' }) => {
      const bar = '█'.repeat(Math.round((size / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      const way = treatment === 'carried' ? 'as files' : treatment;
      return [name, version, license, way, formatSize(size), bar, `${Math.round((size / total) * 100)}%`, why];
    });
}

const supplyRows = ({ supply: { variables, files } }: Inspection): string[][] => [
  ...files.map(({ outside, reason }) => [outside, reason]),
  ...variables.map(({ name, description }) => [name, description || 'a variable']),
];

function describe(inspection: Inspection): string {
  const { name, version, format, size, node, platform, settings, nodes, dataDir, kind } = inspection;
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ['', paint('bold', title, 1), ...lines.map(printable)] : [];
  return [
    paint('bold', printable([name, version].filter(Boolean).join(' ')), 1),
    ...table([
      ['Format', `${format}, checksum correct`],
      ...(kind ? [['Kind', kind]] : []),
      ['Size', formatSize(size)],
      ['Needs', nodes.length > 0 ? `sh, or for \`node tool\` ${node}` : `sh and ${node}`],
      ...nodes.map((each) => ['Carries', `Node ${each.version} for ${each.platform}`]),
      ['Platform', platform?.replaceAll(',', ', ') ?? 'any'],
      ...(dataDir ? [['Data folder', dataDir]] : []),
    ]).map(printable),
    ...section('Working folder', table(describeFolderNeed(inspection).map((line) => [line]))),
    ...section('The server must supply', table(supplyRows(inspection))),
    ...section('Variables', table(describeVariables(settings).map((line) => [line]))),
    ...section('Job options', table(describeJob(settings).map((line) => [line]))),
    ...section(OUTSIDE_TITLE, table(outsideRows(inspection))),
    ...section('Embedded files', table(fileRows(inspection, true), [1])),
    ...section('Packages (sizes before compression)', table(packageRows(inspection), [4, 6])),
  ].join('\n');
}

export async function inspectCommand(
  file: string,
  flags: { json?: boolean; licenses?: boolean; extract?: string },
): Promise<void> {
  const extract = last(flags.extract);
  const inspection = await inspect(file, { extract });
  if (extract) say(`Wrote the code and files of ${file} to ${extract}.`);
  if (flags.json) printJson(inspection);
  else if (flags.licenses)
    inspection.licenses ? print(printable(inspection.licenses)) : say(`${file} holds no third-party package.`);
  else if (!extract) print(describe(inspection));
}
