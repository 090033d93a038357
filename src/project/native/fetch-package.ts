import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { attempt } from '../../contract/attempt.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { filesIn, isFile, listFiles } from '../files.js';

export interface Wanted {
  /** As npm takes it: `name@version`. */
  spec: string;
  integrity: string | undefined;
}

const run = promisify(execFile);

function assertIntegrity(archive: string, { spec, integrity }: Wanted): void {
  const hashes = integrity?.split(/\s+/).map((hash) => hash.split('-') as [string, string]) ?? [];
  const matches = ([algorithm, digest]: [string, string]): boolean =>
    createHash(algorithm).update(readFileSync(archive)).digest('base64') === digest;
  if (hashes.length === 0 || hashes.some(matches)) return;
  throw new PolyglotError(
    `${spec}, as npm fetched it, does not match the integrity in the lock file. Check the registry and the lock file.`,
  );
}

async function download(wanted: Wanted, project: string, scratch: string): Promise<void> {
  try {
    // In the project's folder, so that its .npmrc counts.
    const flags = ['--ignore-scripts', '--loglevel=error', '--workspaces=false', '--pack-destination', scratch];
    await run('npm', ['pack', ...flags, '--', wanted.spec], { cwd: project });
  } catch (cause) {
    const { stderr, message } = cause as { stderr?: string; message: string };
    const reason = (stderr || message)
      .replace(/npm (error|ERR!) /g, '')
      .split('\n')
      .slice(0, 2)
      .join(': ');
    throw new PolyglotError(`npm cannot fetch ${wanted.spec} (${reason}). Check the network and npm's settings.`, {
      cause,
    });
  }
  const [archive = ''] = filesIn(scratch);
  assertIntegrity(archive, wanted);
  const unpacked = join(scratch, 'package');
  mkdirSync(unpacked);
  await run('tar', ['-xzf', archive, '-C', unpacked, '--strip-components=1', '--no-same-owner']);
  rmSync(archive);
  writeFileSync(
    join(scratch, 'files.json'),
    JSON.stringify(listFiles(unpacked).map((file) => file.slice(scratch.length))),
  );
}

/** A temp cleaner may have taken part of it. */
function isWhole(folder: string): boolean {
  const paths: string[] | undefined = attempt(() => JSON.parse(readFileSync(join(folder, 'files.json'), 'utf8')));
  return !!paths?.every((path) => isFile(folder + path));
}

/** Gives the folder of a package in `cache`, and has the user's npm fetch it first if it is not there. */
export async function fetchPackage(wanted: Wanted, project: string, cache: string): Promise<string> {
  const folder = join(cache, createHash('sha256').update(JSON.stringify(wanted)).digest('hex').slice(0, 32));
  if (!isWhole(folder)) {
    const scratch = mkdtempSync(join(cache, 'fetching-'));
    try {
      await download(wanted, project, scratch);
      if (!isWhole(folder)) {
        rmSync(folder, { recursive: true, force: true });
        renameSync(scratch, folder);
      }
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  return join(folder, 'package');
}
