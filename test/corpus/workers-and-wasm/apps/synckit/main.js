import { createRequire } from 'node:module';
import { createSyncFn } from 'synckit';

const double = createSyncFn(createRequire(import.meta.url).resolve('./double.js'));
console.log(double(21));
