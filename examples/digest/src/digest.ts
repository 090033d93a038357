import { createHmac } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
// A default: it is embedded, and a config.json beside the executable wins over it.
import config from '../config.json';

// A secret: it is never embedded, so the server must have its own.
const keyFile = join(import.meta.dirname, '../signing.key');
// State: it is written beside the executable, and outlives each new build.
const stateFile = join(import.meta.dirname, '../state.json');

if (!existsSync(keyFile)) {
  console.error('Put a signing.key beside this program.');
  process.exit(78);
}
const { issue } = existsSync(stateFile) ? JSON.parse(readFileSync(stateFile, 'utf8')) : { issue: 0 };
const heading = `${config.title} ${issue + 1}`;
const signature = createHmac('sha256', readFileSync(keyFile)).update(heading).digest('hex');
writeFileSync(stateFile, JSON.stringify({ issue: issue + 1 }));
console.log(`${heading}, signed ${signature.slice(0, 8)}`);
