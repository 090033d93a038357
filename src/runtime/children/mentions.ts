// Finds the project's paths among what a child process is given.
import { isAbsolute, posix, resolve } from 'node:path';
import type { Overlay } from '../files/overlay.js';
import type { ProjectPaths, Spot } from '../rooms/project-paths.js';

export interface Named extends Spot {
  /** For `data/*.txt`, whose path is the folder: what follows that. */
  wildcard?: string;
}

export interface Mention extends Named {
  /** Where it stands in the text. */
  start: number;
  end: number;
  /** The shell's quote around it. */
  quote?: string;
  /** For `lib/../data`: `lib`, which must be there for the system to pass through. */
  through: Spot[];
}

/** What ends a path in a command line, outside quotes and inside them. */
const BARE_PATH = /^(?:\\.|[^\s'"`;|&<>()$:,\\])*/;
const QUOTED_PATH = /^[^'"`$]*/;
/** What may stand before a path, as in `--config=`, `-I`, `@`, `[` and a colon list. */
const BEFORE_PATH = /(?<=^|[^\w./~$})-]|(?:^|\s)-\w+|(?:file|sqlite):\/\/+)/.source;
const LONGEST_PATH = 1000;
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

function foldersPassedBy({ paths, room }: Overlay, file: string): Spot[] {
  const folders = [...file.matchAll(/\/\.\.(?=\/|$)/g)].map(({ index }) => room.spotOf(file.slice(0, index)));
  return folders.flatMap((spot) => (spot && paths.isFolder(spot.path) ? spot : []));
}

/** The longest start of `rest` that names an embedded file: `/my notes.txt` in `/my notes.txt:/in/container`. */
function embeddedStartOf({ paths, room }: Overlay, top: string, rest: string): string | undefined {
  const line = rest.slice(0, LONGEST_PATH).replace(/\n.*/s, '');
  const ends = [...line.matchAll(/[^\p{L}\d_./*?[{$\\-]|$/gu)].map(({ index }) => top + line.slice(0, index));
  return ends.reverse().find((name) => {
    const path = room.spotOf(name)?.path;
    return !!path && paths.isEmbedded(path) && !paths.isAroundEntry(path) && name.endsWith(posix.basename(path));
  });
}

/** The absolute paths of the project in an argument, a command line, a variable or a child's input. */
export function absoluteMentions(overlay: Overlay, text: string, isForShell: boolean): Mention[] {
  const { room } = overlay;
  let done = 0;
  return [...text.matchAll(new RegExp(`${BEFORE_PATH}(${room.tops.map(escaped).join('|')})`, 'g'))].flatMap(
    ({ index: start, 0: top }) => {
      if (start < done) return [];
      const quote = isForShell
        ? openQuote(text.slice(text.lastIndexOf('\n', start - LONGEST_PATH) + 1, start))
        : undefined;
      const rest = text.slice(start + top.length, start + top.length + LONGEST_PATH);
      const short = top + (quote ? QUOTED_PATH : BARE_PATH).exec(rest);
      const unescaped = (written: string): string =>
        isForShell && !quote && rest.includes('\\') && process.platform !== 'win32'
          ? written.replace(/\\(.)/g, '$1')
          : written;
      const withVariable = short + (isForShell && text[start + short.length] === '$' ? '$' : '');
      const embedded = embeddedStartOf(overlay, top, rest);
      const [fixed, wildcard] = embedded ? [embedded] : splitWildcard(withVariable);
      const spot = fixed && room.spotOf(unescaped(fixed));
      done = start + fixed.length;
      const through = foldersPassedBy(overlay, unescaped(fixed));
      return spot ? { ...spot, start, end: start + fixed.replace(/\/$/, '').length, quote, wildcard, through } : [];
    },
  );
}

/** The paths of the project that whole words name from the folder `cwd`. */
export function relativeMentions({ room }: Overlay, text: string, isForShell: boolean, cwd: string): Named[] {
  const words = isForShell ? (text.match(SHELL_WORD) ?? []).map((word) => word.replace(/["']/g, '')) : [text];
  return [...new Set(words)].flatMap((word) => {
    const [fixed, wildcard] = splitWildcard(word.replace(/^--?[\w-]+=|^@|:\/.*/g, ''));
    const isName = !isAbsolute(fixed) && !word.startsWith('$') && /[^./]/.test(word);
    const spot = isName && room.spotOf(resolve(cwd, fixed));
    return spot ? { ...spot, wildcard } : [];
  });
}

/** The embedded paths that a mention gives to the child. */
export function pathsGivenBy(paths: ProjectPaths, { path, wildcard }: Named): string[] {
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
