import { fileURLToPath } from 'node:url';
import { FixedThreadPool } from 'poolifier';

const pool = new FixedThreadPool(2, fileURLToPath(new URL('square.js', import.meta.url)));
console.log(await Promise.all([2, 3, 4].map((n) => pool.execute({ n }))));
process.exit(0);
