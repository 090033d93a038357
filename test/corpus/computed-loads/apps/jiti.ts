import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createJiti } from 'jiti';

writeFileSync('config.ts', 'enum Level { Low, High } export default { level: Level.High as number };');
console.log(await createJiti(import.meta.url, { fsCache: false }).import(resolve('config.ts'), { default: true }));
