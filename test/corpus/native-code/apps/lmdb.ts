import { open } from 'lmdb';

const db = open({ path: 'store', compression: true });
await db.put('a', { text: 'long '.repeat(400) });
console.log(db.get('a').text.length);
