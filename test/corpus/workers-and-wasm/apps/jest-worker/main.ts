import { createRequire } from 'node:module';
import { Worker } from 'jest-worker';

const worker = new Worker(createRequire(import.meta.url).resolve('./task.cjs'), { numWorkers: 1 });
console.log(await (worker as Worker & { shout(text: string): Promise<string> }).shout('hey'));
await worker.end();
