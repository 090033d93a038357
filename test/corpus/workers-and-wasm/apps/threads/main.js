import { spawn, Thread, Worker } from 'threads';

const square = await spawn(new Worker('./square.js'));
console.log(await square(12));
await Thread.terminate(square);
