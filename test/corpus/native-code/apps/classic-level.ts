import { ClassicLevel } from 'classic-level';

const db = new ClassicLevel('store');
await db.put('b', '2');
await db.put('a', '1');
console.log(await db.iterator().all());
