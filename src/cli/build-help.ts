import { type Declaration, OPTION_GROUPS } from '../options/declarations.js';
import { table } from './terminal.js';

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

/** Stands for cac's one long list. */
export function flagSections(): { title: string; body: string }[] {
  const groups = Object.entries(OPTION_GROUPS).map(
    ([title, options]) => [title, Object.values(options) as Declaration[]] as const,
  );
  const all = [...groups, ['The command', [...COMMAND_FLAGS, { flag: '-h, --help', help: 'Print this' }]] as const];
  const rows = all.map(([, flags]) => flags.flatMap(({ flag, help }) => (flag ? [[flag, help]] : [])));
  const lines = table(rows.flat());
  return all.map(([title], at) => ({ title, body: lines.splice(0, rows[at]?.length).join('\n') }));
}
