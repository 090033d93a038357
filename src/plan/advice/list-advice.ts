// Where the built file and the project's list of files part: what a clone or an install has, and the reverse.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Warning } from '../../options/polyglot-error.js';
import { isInstalled, isModuleFile, readStart } from '../../project/files.js';
import { displayPath } from '../../project/read-text.js';
import { Excerpt, isSample } from '../../project/secrets.js';
import { isSettingsData } from '../../project/settings-text.js';
import type { Context } from '../context.js';
import { excludeFlagFor, includeFlagFor } from '../own/file-rules.js';
import type { Selection } from '../own/selection.js';

const MOST_NAMED = 4;
const LFS_POINTER = 'version https://git-lfs.github.com/spec/v1\n';
const LARGEST_POINTER_BYTES = 1024;

function listed(files: string[], spell = displayPath, separator = ', '): string {
  const more = files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : '';
  return (
    [...files]
      .sort()
      .slice(0, MOST_NAMED)
      .map((file) => spell(file))
      .join(separator) + more
  );
}

function warningOn(
  files: string[],
  word: (names: string, flags: { include: string; exclude: string }) => string,
): Warning[] {
  const flags = { include: listed(files, includeFlagFor, ' '), exclude: listed(files, excludeFlagFor, ' ') };
  return files.length > 0 ? [{ message: word(listed(files), flags) }] : [];
}

/** `embedded` has the user's files and modules. Those that git ignores have a warning of their own. */
export function warnOfUndeclared(
  { rules, project, declared }: Context,
  selection: Selection,
  embedded: string[],
): Warning[] {
  const { git, publication } = rules;
  const found = [...new Set(embedded)].filter(
    (file) =>
      !isInstalled(file) &&
      !rules.includedFiles.has(file) &&
      !git.isIgnored(file) &&
      selection.files.get(file) !== 'listed',
  );
  const isCloned = declared?.by === 'git';
  const isPacked = declared?.by === 'npm' && !rules.checkout.isUncompiled && publication.packed.has(project.entry);
  return [
    ...warningOn(
      found.filter((file) => rules.isUnpublished(file)),
      (names, { include }) =>
        `${names} was embedded because the code names it, but "files" in package.json does not publish it. Add it to "files", or keep it with ${include}.`,
    ),
    ...warningOn(
      found.filter((file) => isPacked && publication.packed.omits(file)),
      (names, { include, exclude }) =>
        `${names} was embedded, but npm pack leaves it out, so an install lacks it. Keep it with ${include}, or add ${exclude}.`,
    ),
    ...warningOn(
      found.filter((file) => isCloned && git.tracksProject && git.isUntracked(file) && !git.isTracked(file)),
      (names, { include, exclude }) =>
        `${names} was embedded, but git does not track it, or what it links to, so a clone lacks it. Add it to git, keep it with ${include}, or add ${exclude}.`,
    ),
  ];
}

const isLfsPointer = (file: string): boolean =>
  statSync(file).size <= LARGEST_POINTER_BYTES && `${readStart(file, LFS_POINTER.length)}` === LFS_POINTER;

export function warnOfAbsentTracked({ rules }: Context, selection: Selection, held: string[]): Warning[] {
  return [
    ...warningOn(
      selection.absentTracked.filter((file) => !rules.matchesExclude(file)),
      (names, { exclude }) =>
        `git tracks ${names}, which this checkout lacks, and so does the built file. Fetch it with git restore, git submodule update --init or git sparse-checkout disable. If the program does without it, use git rm or add ${exclude}.`,
    ),
    ...warningOn(
      held.filter(isLfsPointer),
      (names, { exclude }) =>
        `${names} is only a Git LFS pointer, and not the file itself. Run git lfs pull, or add ${exclude}.`,
    ),
  ];
}

export function notesOnSecrets({ rules }: Context, selection: Selection): string[] {
  const isDeclared = (file: string): boolean => rules.git.isTracked(file) || rules.publication.declares(file);
  const leftOut = [...selection.beside].flatMap(([file, reason]) =>
    reason === 'may be a secret' && !selection.files.has(file) && isDeclared(file) ? file : [],
  );
  const holdsPassword = (file: string): boolean =>
    (isSettingsData(file) || (isModuleFile(file) && /conf|settings/i.test(basename(file)))) &&
    !isSample(file) &&
    new Excerpt(file).holdsCredential();
  const committed = [...selection.files].flatMap(([file, naming]) =>
    naming === 'listed' && holdsPassword(file) ? file : [],
  );
  return [
    leftOut.length > 0 &&
      `Some files that are published or tracked may be secrets, and were left out. If one is not, add ${listed(leftOut, includeFlagFor, ' ')}.`,
    committed.length > 0 &&
      `Some committed files seem to hold a password, and were embedded. To leave them out, add ${listed(committed, excludeFlagFor, ' ')}.`,
  ].filter((note) => typeof note === 'string');
}
