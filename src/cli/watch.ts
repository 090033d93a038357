import { readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../contract/attempt.js';

const POLL_MS = 150;

function stampOf(path: string): string {
  const stats = attempt(() => statSync(path));
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}

/** Hidden names are left out, because editors keep swap files under them. */
const listingOf = (folder: string): string =>
  `${attempt(() => readdirSync(folder).filter((name) => !name.startsWith('.')))}`;

/**
 * Resolves when one of the user's files, or the list of files beside one, has changed since `since`. It polls, which
 * sees through editors that save by renaming, and works on network and container mounts.
 */
export async function nextChange(inputs: Set<string>, since: number): Promise<void> {
  const files = [...inputs].filter((file) => !file.includes('/node_modules/'));
  const changedDuringBuild = (file: string): boolean => {
    const changedAt = attempt(() => statSync(file).ctimeMs) ?? 0;
    return changedAt > since && changedAt <= Date.now();
  };
  const folders = [...new Set(files.map(dirname))];
  const snapshot = (): string => [...files.map(stampOf), ...folders.map(listingOf)].join('\n');
  const before = snapshot();
  if (!files.some(changedDuringBuild)) while (snapshot() === before) await sleep(POLL_MS);
  // A save can be several writes.
  await sleep(POLL_MS / 3);
}
