import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import watcher from '@parcel/watcher';

mkdirSync('watched');
const options = { backend: 'brute-force' };
await watcher.writeSnapshot('watched', 'snapshot', options);
writeFileSync('watched/new.txt', '');
console.log(await watcher.getEventsSince(realpathSync('watched'), 'snapshot', options));
