// Finds the project's paths among what a child process is given.
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import type { ProjectPaths, Spot } from '../files/project-paths.js';

export interface Mention extends Spot {
  /** Where it stands in the text. */
  start: number;
  end: number;
  /** The shell's quote around it. */
  quote?: string;
  /** For `data/*.txt`, whose path is the folder: what follows that. */
  wildcard?: string;
  /** For `lib/../data`: `lib`, which must be there for the system to pass through. */
  through?: string[];
}

/** What ends a path in a command line, outside quotes and inside them. */
const BARE_PATH = /^(?:\\.|[^\s'"`;|&<>()$:,\\])*/;
const QUOTED_PATH = /^[^'"`$]*/;
/** What may stand before a path, as in `--config=`, `-I`, `@` and a colon list. */
const BEFORE_PATH = /(?<=^|[\s'"=:,<>(;|&@]|^-\w|file:\/\/)/.source;
const SHELL_WORD = /(?:"[^"]*"|'[^']*'|[^\s"';|&<>()])+/g;

const escaped = (text: string): string => text.replace(/\W/g, '\\$&');

/** The quote that is open at the end of some shell code. */
const openQuote = (code: string): string | undefined =>
  /^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\])*(['"])?/s.exec(code)?.[1];

/** Splits `data/*.txt` or `data/$name` into the folder and the rest. */
function splitWildcard(written: string): [fixed: string, wildcard?: string] {
  const at = written.search(/[*?[{$]/);
  const slash = written.lastIndexOf('/', at) + 1;
  return at < 0 ? [written] : [written.slice(0, slash), written.slice(slash)];
}

function foldersPassedBy(paths: ProjectPaths, file: string): string[] {
  const folders = [...file.matchAll(/\/\.\.(?=\/|$)/g)].map(({ index }) => paths.spotOf(file.slice(0, index))?.path);
  return folders.flatMap((path) => (path && paths.isFolder(path) ? path : []));
}

/** The absolute paths of the project in an argument, a command line or a variable. */
export function absoluteMentions(paths: ProjectPaths, text: string, isForShell: boolean): Mention[] {
  const tops = [dirname(paths.roots.tree), paths.top, dirname(paths.roots.executable)].map(escaped);
  let done = 0;
  return [...text.matchAll(new RegExp(`${BEFORE_PATH}(${tops.join('|')})`, 'g'))].flatMap(
    ({ index: start, 0: top }) => {
      if (start < done) return [];
      const quote = isForShell ? openQuote(text.slice(0, start)) : undefined;
      const rest = text.slice(start + top.length);
      const short = top + (quote ? QUOTED_PATH : BARE_PATH).exec(rest);
      const whole = isForShell ? short + (text[start + short.length] === '$' ? '$' : '') : top + rest;
      const unescaped = (written: string): string =>
        isForShell && !quote && rest.includes('\\') && process.platform !== 'win32'
          ? written.replace(/\\(.)/g, '$1')
          : written;
      // `/jobs/my notes.txt` is one path, and `/jobs/a.txt:/in/container` is not.
      const isWhole = paths.isEmbedded(`${paths.spotOf(unescaped(whole))?.path}`);
      const [fixed, wildcard] = isWhole ? [whole] : splitWildcard(isForShell ? whole : short);
      const spot = fixed && paths.spotOf(unescaped(fixed));
      done = start + fixed.length;
      const through = foldersPassedBy(paths, unescaped(fixed));
      return spot ? { ...spot, start, end: start + fixed.replace(/\/$/, '').length, quote, wildcard, through } : [];
    },
  );
}

/** The paths of the project that whole words name from the folder `cwd`. */
export function relativeMentions(
  paths: ProjectPaths,
  text: string,
  isForShell: boolean,
  cwd: string,
): Pick<Mention, 'path' | 'wildcard'>[] {
  const words = isForShell ? (text.match(SHELL_WORD) ?? []).map((word) => word.replace(/["']/g, '')) : [text];
  return words.flatMap((word) => {
    const [fixed, wildcard] = splitWildcard(word.replace(/^--?[\w-]+=|^@/, ''));
    const isName = !isAbsolute(fixed) && !word.startsWith('$') && /[^./]/.test(word);
    const spot = isName && paths.spotOf(resolve(cwd, fixed));
    return spot ? { path: spot.path, wildcard } : [];
  });
}

/** The embedded paths that a mention gives to the child. */
export function pathsGivenBy(paths: ProjectPaths, { path, wildcard }: Pick<Mention, 'path' | 'wildcard'>): string[] {
  if (wildcard) {
    const [first = ''] = wildcard.split('/');
    const matcher = new RegExp(
      `^${first
        .split(/[*?]|[[{$].*/)
        .map(escaped)
        .join('.*')}$`,
    );
    const matches = paths.childrenOf(path).filter((child) => matcher.test(posix.basename(child)));
    return [path, ...matches.flatMap((child) => paths.familyOf(child))];
  }
  return paths.familyOf(path);
}

/** Puts another path in the place of a mention, quoted as the text around it needs. */
export function replaceMention(
  text: string,
  { start, end, quote }: Mention,
  file: string,
  isForShell: boolean,
): string {
  const special = quote === "'" ? /'/g : quote ? /["$`\\]/g : /[^\w./@+=:,%-]/gu;
  const isEscaped = isForShell && process.platform !== 'win32';
  const written = isEscaped ? file.replace(special, quote === "'" ? "'\\''" : '\\$&') : file;
  return text.slice(0, start) + written + text.slice(end);
}
