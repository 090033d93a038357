import Database from 'better-sqlite3';

const db = new Database('notes.db');
db.exec('create virtual table notes using fts5(body)');
const insert = db.prepare('insert into notes values (?)');
db.transaction((notes: string[]) => notes.map((note) => insert.run(note)))(['buy milk', 'sell car', 'milk the cow']);
const search = db.prepare('select rowid, body from notes where notes match ? order by rowid');
console.log(JSON.stringify(search.all(process.argv[2])));
