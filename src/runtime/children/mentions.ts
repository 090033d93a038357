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

/** The path that begins with `top` at `start`, if it is one of the project's. */
function mentionAt(
  overlay: Overlay,
  text: string,
  start: number,
  top: string,
  isForShell: boolean,
): Mention | undefined {
  // A long input is not read from its start for each path.
  const before = text.slice(text.lastIndexOf('\n', start - LONGEST_PATH) + 1, start);
  const quote = isForShell ? openQuote(before) : undefined;
  const rest = text.slice(start + top.length, start + top.length + LONGEST_PATH);
  const short = top + (quote ? QUOTED_PATH : BARE_PATH).exec(rest);
  const withVariable = short + (isForShell && text[start + short.length] === '$' ? '$' : '');
  const embedded = embeddedStartOf(overlay, top, rest);
  const [fixed, wildcard] = embedded ? [embedded] : splitWildcard(withVariable);
  const hasEscapes = isForShell && !quote && process.platform !== 'win32';
  const file = hasEscapes ? fixed.replace(/\\(.)/g, '$1') : fixed;
  const spot = file ? overlay.room.spotOf(file) : undefined;
  const end = start + fixed.replace(/\/$/, '').length;
  return spot && { ...spot, start, end, quote, wildcard, through: foldersPassedBy(overlay, file) };
}

/** The absolute paths of the project in an argument, a command line, a variable or a child's input. */
export function absoluteMentions(overlay: Overlay, text: string, isForShell: boolean): Mention[] {
  const tops = new RegExp(`${BEFORE_PATH}(${overlay.room.tops.map(escaped).join('|')})`, 'g');
  const mentions: Mention[] = [];
  for (const { index, 0: top } of text.matchAll(tops)) {
    const mention = index >= (mentions.at(-1)?.end ?? 0) && mentionAt(overlay, text, index, top, isForShell);
    if (mention) mentions.push(mention);
  }
  return mentions;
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
