// The wrappers and runners that a script may use, and what each of their flags means to a built file.

export const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

/**
 * - `harmless`: it only says how to find, compile, watch or report, which a built file has no need of.
 * - `dotenv`, `variable`, `tsconfig`, `require`, `import`: it names one of those.
 * - `override`: the files win over variables that are set already. `keep` is the opposite.
 * - `cascade`: dotenv-cli's `.env.local` and `.env.<stage>`.
 * - `exec`, `config`: nodemon's command, and its file of settings.
 * - `folder`: where ts-node looks for the file to start.
 * - `unsupported`: we know it, and a built file cannot do the same.
 */
export type Meaning =
  | 'harmless'
  | 'dotenv'
  | 'variable'
  | 'tsconfig'
  | 'require'
  | 'import'
  | 'override'
  | 'keep'
  | 'cascade'
  | 'exec'
  | 'config'
  | 'folder'
  | 'unsupported';

export interface Tool {
  names: string[];
  /** Words that may follow its name, as `exec` does `npm`. */
  subcommands?: string[];
  /** Set for one that starts a file. A wrapper starts another command. */
  runner?: 'node' | 'tsx' | 'ts-node' | 'nodemon' | 'bun' | 'zx';
  /** It hands the flags that it does not know to Node. */
  passesFlagsOn?: boolean;
  /** `NAME=value` may follow it. */
  takesAssignments?: boolean;
  /** It takes its flags from among the program's arguments too, up to a `--`. */
  takesLateFlags?: boolean;
  /** How it reads files of variables. `isOptional` says that it does without an absent one. */
  dotenv?: { wins: 'first' | 'last'; overrides?: boolean; isOptional?: boolean };
  /** Flags by meaning, with spaces between. One that ends in `=` takes a value. */
  flags: Partial<Record<Meaning, string>>;
}

const OF_TS_NODE: Tool['flags'] = {
  harmless:
    '-T --transpile-only --transpileOnly --type-check --typeCheck --files --esm --swc --pretty --log-error --logError --prefer-ts-exts --skip-ignore --skipIgnore -H --compiler-host -s --script-mode --scriptMode --emit -D= --ignore-diagnostics= --ignoreDiagnostics= -I= --ignore= -C= --compiler= --transpiler= --experimental-specifier-resolution= --experimentalSpecifierResolution=',
  tsconfig: '-P= --project=',
  require: '-r= --require=',
  folder: '--cwd= --dir=',
  unsupported: '-O= --compiler-options= --compilerOptions= --skip-project --skipProject',
};
const OF_WATCHERS =
  '--respawn --clear --cls --rs --poll --quiet --no-notify --notify --no-deps --all-deps --dedupe --exit-child --tree-kill --deps= --debounce= --interval= --ignore-watch= --watch=';

export const TOOLS: Tool[] = [
  { names: ['cross-env', 'env'], takesAssignments: true, flags: { unsupported: '-i -u= --unset= -C= --chdir= -S=' } },
  { names: ['exec', 'nohup'], flags: {} },
  {
    names: ['npx', 'pnpx', 'bunx'],
    flags: {
      harmless: '-y --yes --no --no-install -q --quiet -s --silent --offline --prefer-offline --bun -p= --package=',
    },
  },
  {
    names: ['npm'],
    subcommands: ['exec', 'x'],
    takesLateFlags: true,
    flags: { harmless: '-y --yes --no --no-install -s --silent --offline --package=' },
  },
  { names: ['pnpm', 'yarn'], subcommands: ['exec', 'dlx', 'run'], flags: { harmless: '-s --silent' } },
  {
    names: ['dotenv'],
    takesLateFlags: true,
    dotenv: { wins: 'first', isOptional: true },
    flags: {
      dotenv: '-e=',
      variable: '-v=',
      cascade: '-c',
      override: '-o --override',
      harmless: '--debug --no-expand -q --quiet',
    },
  },
  {
    names: ['dotenvx'],
    subcommands: ['run'],
    dotenv: { wins: 'first', isOptional: true },
    flags: {
      dotenv: '-f= --env-file=',
      variable: '-e= --env=',
      override: '-o --overload',
      harmless: '-q --quiet -v --verbose --strict --ignore= -l= --log-level=',
      unsupported: '--convention= -fk= --env-keys-file=',
    },
  },
  {
    names: ['env-cmd'],
    dotenv: { wins: 'last', overrides: true },
    flags: {
      dotenv: '-f= --file=',
      keep: '--no-override',
      harmless: '--silent --verbose',
      unsupported: '-e= --environments= -r= --rc-file= -x --expand-envs --use-shell --fallback',
    },
  },
  { names: ['node', 'nodejs'], runner: 'node', passesFlagsOn: true, flags: {} },
  {
    names: ['tsx', 'esno'],
    subcommands: ['watch'],
    runner: 'tsx',
    passesFlagsOn: true,
    flags: { tsconfig: '--tsconfig=', harmless: '--no-cache --clear-screen --ignore= --include= --exclude=' },
  },
  {
    names: ['ts-node', 'ts-node-esm', 'ts-node-script', 'ts-node-transpile-only'],
    runner: 'ts-node',
    flags: OF_TS_NODE,
  },
  {
    names: ['ts-node-dev', 'tsnd'],
    runner: 'ts-node',
    passesFlagsOn: true,
    flags: { ...OF_TS_NODE, harmless: `${OF_TS_NODE.harmless} ${OF_WATCHERS}` },
  },
  { names: ['node-dev'], runner: 'node', passesFlagsOn: true, flags: { harmless: OF_WATCHERS } },
  {
    names: ['nodemon'],
    runner: 'nodemon',
    passesFlagsOn: true,
    takesLateFlags: true,
    flags: {
      harmless:
        '-w= --watch= -i= --ignore= -e= --ext= -d= --delay= -s= --signal= -P= --polling-interval= -L --legacy-watch -q --quiet -V --verbose -I --no-stdin -C --on-change-only --exitcrash --no-colors --no-update-notifier',
      exec: '-x= --exec=',
      config: '--config=',
      unsupported: '--cwd=',
    },
  },
  {
    names: ['bun'],
    subcommands: ['run'],
    runner: 'bun',
    passesFlagsOn: true,
    flags: {
      harmless: '--watch --hot --bun -b --smol --silent --no-install --no-clear-screen',
      import: '-r= --preload=',
      tsconfig: '--tsconfig-override=',
    },
  },
  {
    names: ['zx'],
    runner: 'zx',
    flags: { harmless: '-i --install --experimental', dotenv: '--env=' },
    dotenv: { wins: 'last' },
  },
];

export const toolNamed = (name: string): Tool | undefined => TOOLS.find(({ names }) => names.includes(name));

export function meaningOf({ flags }: Tool, flag: string): { meaning: Meaning; takesValue: boolean } | undefined {
  for (const [meaning, list] of Object.entries(flags) as [Meaning, string][]) {
    const found = list.split(' ').find((each) => each === flag || each === `${flag}=`);
    if (found) return { meaning, takesValue: found.endsWith('=') };
  }
}
