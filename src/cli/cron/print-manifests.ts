import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { assertNotSource, describeJobFile, type JobFile } from '../../cron/job-file.js';
import { formatManifests, objectName, type PodRequest } from '../../cron/kubernetes/manifests.js';
import { readExecutable } from '../../executable/read-executable.js';
import { asWord } from '../../scripts/equivalent-command.js';
import { print, say } from '../terminal.js';
import { scheduleOf } from './add.js';
import { sayWarning } from './say-warning.js';

/** A plain `kubectl apply` keeps a copy of each object in an annotation, which holds 256 KiB. */
const MOST_CLIENT_SIDE_BYTES = 256 * 1024;

function sayNeeds({ manifest, supply, keepsState }: JobFile, { title, volume }: PodRequest): void {
  const { log } = manifest.settings ?? {};
  const names = supply.variables.map(({ name }) => name);
  const dotenv = supply.files.find(({ isDotenv }) => isDotenv);
  const secret = objectName(title);
  if (names.length > 0 || dotenv) {
    say(`Its variables${names.length > 0 ? ` (${names.join(', ')})` : ''} come from the Secret ${secret}:`);
    say(`  kubectl create secret generic ${secret} --from-env-file=${asWord(dotenv?.path ?? '.env')}`);
  }
  if (volume) return;
  if (keepsState || log)
    sayWarning(
      `this job keeps ${keepsState ? 'state' : 'a log'} in its folder, which each pod would lose. Add --volume <claim>.`,
    );
  const files = supply.files.flatMap(({ path, isDotenv }) => (isDotenv ? [] : path));
  if (files.length > 0)
    sayWarning(`the pod will lack ${files.join(', ')}. Put that on a --volume, or build with --include.`);
}

export function printManifests(file: string, wishes: Partial<PodRequest>): void {
  assertNotSource(file);
  const built = describeJobFile(readExecutable(file));
  const schedule = scheduleOf(wishes.schedule, built.manifest.schedule);
  const request: PodRequest = { title: basename(file), args: [], ...wishes, file, schedule };
  const text = formatManifests(request, built.manifest, readFileSync(file));
  print(text.trimEnd());
  if (text.length > MOST_CLIENT_SIDE_BYTES) say('At this size it needs `kubectl apply --server-side`.');
  sayNeeds(built, request);
}
