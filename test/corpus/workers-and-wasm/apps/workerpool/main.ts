import { join } from 'node:path';
import workerpool from 'workerpool';

const named = workerpool.pool(join(import.meta.dirname, 'tasks.js'));
const inline = workerpool.pool();
console.log(await named.exec('square', [7]), await inline.exec((a: number, b: number) => a + b, [1, 2]));
await Promise.all([named.terminate(), inline.terminate()]);
