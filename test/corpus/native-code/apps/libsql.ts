import Database from 'libsql';

const db = new Database(':memory:');
db.exec("create table notes (text); insert into notes values ('milk'), ('tea')");
console.log(db.prepare('select text from notes order by text desc').all());
