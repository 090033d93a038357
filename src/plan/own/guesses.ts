// Which of the files that a guess has found are kept. What the code is seen to name never passes through here.

import { isScript } from '../../project/files.js';
import type { Context } from '../context.js';
import type { GraphNode } from '../module-graph.js';
import { isBuiltFile } from './file-rules.js';
import { matcherOf, type UsedPath } from './path-uses.js';
import type { Selection } from './selection.js';

/** Gives a test for the paths that end as one of the strings does, and for all that lies under them. */
function endingMatcherOf(strings: string[]): (path: string) => boolean {
  const names = strings.map((text) => text.replace(/^(\.*\/)+|\/?[^/]*[*$\0].*|\/$/gs, '')).filter(Boolean);
  const endings = [...new Set(names)].map((name) => `/${name}/`);
  return (path) => endings.some((ending) => `/${path}/`.includes(ending));
}

/**
 * A job keeps every guess, unless git says what it holds. But a command's `.env` or `notes` is its user's, though the word has matched its author's.
 * So it keeps only what an install has, and what its code leads to from its own place.
 */
export function addGuesses(
  { project, rules, options }: Context,
  selection: Selection,
  guessed: Selection,
  running: GraphNode[],
  used: UsedPath[],
): void {
  const strings = running.flatMap(({ module }) => module.strings);
  const isFollowed = matcherOf(used.filter(({ from, use }) => from === 'place' && use !== 'write any name'));
  // global.root + '/.env'
  const continuesPlace = endingMatcherOf(strings.filter((text) => /^(\/|\.\.\/)/.test(text)));
  // join(folder, 'tables')
  const isTail = endingMatcherOf(running.flatMap(({ module }) => module.uses?.flows.tails ?? []));

  function isKept(path: string): boolean {
    if (isFollowed(path)) return true;
    const isDataOfAuthor = rules.checkout.isAuthorsOwn(path) && !isScript(path) && !guessed.beside.has(path);
    if (!project.isCommand) return !(options.includeTracked && isDataOfAuthor);
    if (rules.isUnpublished(path)) return false;
    const isLeftOut = guessed.beside.has(path);
    const isAuthors = rules.checkout.isAuthorsOwn(path) || (isLeftOut && !rules.publication.declares(path));
    if (!isAuthors || continuesPlace(project.pathOf(path))) return true;
    return !isLeftOut && (isScript(path) || isTail(project.pathOf(path)));
  }

  for (const [file, naming] of guessed.files) {
    if (isBuiltFile(file) || !isKept(file)) continue;
    if (!selection.files.has(file) && !isFollowed(file)) selection.guessed.add(file);
    selection.addFile(file, naming);
  }
  for (const [path, reason] of guessed.beside)
    if (isKept(path)) selection.leaveOut(path, reason, guessed.incidental.has(path));
  for (const folder of guessed.folders) if (isKept(folder)) selection.addFolder(folder);
  for (const [file, owner] of guessed.installed) selection.installed.set(file, owner);
  for (const [link, target] of guessed.links) selection.links.set(link, target);
  for (const file of guessed.run) selection.run.add(file);
}
