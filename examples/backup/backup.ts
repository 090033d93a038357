import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const source = `${process.env.BACKUP_SOURCE}`;
const keep = Number(process.env.BACKUP_KEEP);
if (!(keep >= 1)) throw new Error('BACKUP_KEEP must be 1 or more');

// In the built file, this folder lies beside the executable.
const archives = join(import.meta.dirname, 'archives');
mkdirSync(archives, { recursive: true });

// A run that fails or times out must not leave half an archive under a real name.
const partial = join(archives, 'partial');
const name = `${new Date().toISOString().replaceAll(':', '-')}.tar.gz`;
execFileSync('tar', ['-czf', partial, '-C', source, '.'], { stdio: 'inherit' });
renameSync(partial, join(archives, name));
console.log(`wrote ${name}`);

for (const old of readdirSync(archives).sort().slice(0, -keep)) {
  rmSync(join(archives, old));
  console.log(`removed ${old}`);
}
