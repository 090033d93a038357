import { PGlite } from '@electric-sql/pglite';

const db = new PGlite();
console.log((await db.query('select sum(n)::int from generate_series(1, 10) n')).rows);
await db.close();
