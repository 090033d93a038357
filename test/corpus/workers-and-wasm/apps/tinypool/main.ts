import Tinypool from 'tinypool';

for (const runtime of ['worker_threads', 'child_process'] as const) {
  const pool = new Tinypool({ filename: new URL('./task.js', import.meta.url).href, runtime, maxThreads: 1 });
  console.log(await pool.run({ a: 4, b: 6 }, { name: 'add' }));
  await pool.destroy();
}
