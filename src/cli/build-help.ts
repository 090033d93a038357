import { type Declaration, OPTION_GROUPS } from '../options/declarations.js';

/** The flags of `build` that are the command's own, and no option of the API. */
export const COMMAND_FLAGS = [
  { flag: '--watch', help: 'Build again whenever a source changes' },
  { flag: '--verbose', help: 'List every file and package' },
  { flag: '--json', help: 'Print the result as JSON' },
];

/** What esbuild, Bun and pkg call things. */
export const FOREIGN_FLAGS: Record<string, string> = {
  '--outfile': '-o <file>',
  '--out': '-o <file>',
  '--outdir': '-o <folder>/',
  '--out-dir': '-o <folder>/',
  '--out-path': '-o <folder>/',
  '--assets': '--include <glob>',
  '--asset': '--include <glob>',
  '--targets': '--platform <list> and --target <node>',
};

const FLAG_COLUMNS = 26;
const HELP_LINE = /\S.{0,53}(?= |$)/g;

/** Within 80 columns. A long flag has a line to itself. */
function linesOf([flag = '', help = '']: string[]): string[] {
  const lines = (help.match(HELP_LINE) ?? []).map((line) => ' '.repeat(FLAG_COLUMNS) + line);
  const head = `  ${flag}  `;
  if (head.length > FLAG_COLUMNS) return [head.trimEnd(), ...lines];
  return lines.map((line, at) => (at === 0 ? head + line.slice(head.length) : line));
}

/** Replaces cac's one long list. */
export function flagSections(): { title: string; body: string }[] {
  const groups = Object.entries(OPTION_GROUPS).map(
    ([title, options]) => [title, Object.values(options) as Declaration[]] as const,
  );
  const all = [...groups, ['The command', [...COMMAND_FLAGS, { flag: '-h, --help', help: 'Print this' }]] as const];
  const rows = all.map(([, flags]) => flags.flatMap(({ flag, help }) => (flag ? [[flag, help]] : [])));
  return all.map(([title], at) => ({ title, body: (rows[at] ?? []).flatMap(linesOf).join('\n') }));
}
