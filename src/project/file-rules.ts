import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { PolyglotError } from '../options/polyglot-error.js';
import type { BundleOptions } from '../plan/types.js';
import { attempt } from './attempt.js';
import { isFile, isWithin, listFiles } from './path-patterns.js';
import type { FoundPackage, Project } from './project.js';
import { displayPath } from './read-text.js';

const SECRET_NAME =
  /^\.env|\.env$|^\.(npmrc|yarnrc.*|netrc|pgpass|htpasswd|git-credentials)$|^id_(rsa|dsa|ecdsa|ed25519)|\.(key|p8|p12|pfx|jks|keystore|ppk|kdbx)$|^\.?(secrets?|credentials?)(\.(json|ya?ml|toml|ini|txt))?$/i;
const SECRET_FOLDER = /(^|\/)(\.(git|ssh|aws|gnupg)|\.?secrets)(\/|$)/;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(\\n|\s)/;

export function readStart(file: string, length: number): Buffer {
  const start = Buffer.alloc(length);
  const descriptor = openSync(file, 'r');
  try {
    return start.subarray(0, readSync(descriptor, start));
  } finally {
    closeSync(descriptor);
  }
}

/** Judged by name, and for private keys by content too, since a `.pem` may be a public certificate. */
export function isSecret(project: Project, file: string): boolean {
  if (SECRET_NAME.test(basename(file)) || SECRET_FOLDER.test(project.pathOf(file))) return true;
  const start = attempt(() => readStart(file, 16_384).toString('latin1')) ?? '';
  return (
    PRIVATE_KEY.test(start) || (file.endsWith('.pem') && !/-----BEGIN (CERTIFICATE|[A-Z ]*PUBLIC KEY)-----/.test(start))
  );
}

/** What `--include` and `--exclude` say. */
export interface FileRules {
  includedFiles: string[];
  includedPackages: FoundPackage[];
  isExcluded(file: string): boolean;
}

export async function readFileRules(
  { include = [], exclude = [], output }: BundleOptions,
  project: Project,
): Promise<FileRules> {
  // Any other file at the output's place is a source, which the build must refuse to overwrite.
  const isEarlierBuild = (file: string): boolean =>
    file === output && readStart(file, 8192).includes('(polyglot format ');
  const rules: FileRules = { includedFiles: [], includedPackages: [], isExcluded: isEarlierBuild };
  if (include.length + exclude.length === 0) return rules;
  const { default: picomatch } = await import('picomatch');
  const plain = (glob: string): string => (glob.startsWith('/') ? displayPath(glob) : glob.replace(/^\.\/|\/$/g, ''));

  // As in .gitignore, a glob with no slash matches at any depth, and a folder stands for all that it holds.
  const excluded = exclude.map(plain).map((glob) => (glob.includes('/') ? glob : `**/${glob}`));
  const matchesExclude = picomatch(
    excluded.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  rules.isExcluded = (file) =>
    isEarlierBuild(file) ||
    [displayPath(file), project.pathOf(file), file.slice(1)].some((path) => matchesExclude(path));

  for (const pattern of include) {
    const found = existsSync(pattern) ? undefined : project.find(pattern, project.entry);
    if (found && !picomatch.scan(pattern).isGlob) {
      rules.includedPackages.push(found);
      continue;
    }
    const { base, glob } = existsSync(pattern) ? { base: pattern, glob: '' } : picomatch.scan(pattern);
    const folder = resolve(base);
    const matches = picomatch(glob || '**', { dot: true });
    // A secret goes in when it is named, and not because a wildcard happens to cover it.
    const isNamed = (file: string): boolean => !isSecret(project, file) || !/^\**$/.test(basename(glob));
    const inFolder = (): string[] =>
      listFiles(folder).filter((file) => matches(file.slice(folder.length + 1)) && isNamed(file));
    const files = !glob && isFile(folder) ? [folder] : inFolder();
    if (files.length === 0) {
      const from = isWithin(folder, process.cwd()) ? ' Paths start from the current folder.' : '';
      throw new PolyglotError(
        `--include ${pattern} matches no file and no installed package. Check its spelling.${from}`,
      );
    }
    rules.includedFiles.push(...files.filter((file) => !rules.isExcluded(file)));
  }
  return rules;
}
