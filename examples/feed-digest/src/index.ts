// Prints the items of a JSON Feed that it has not seen before.
import 'dotenv/config';
import { mkdirSync, readFileSync } from 'node:fs';
import Database from 'libsql';

interface Item {
  id: string;
  title: string;
  url: string;
}

function render(name: string, values: object): string {
  const template = readFileSync(`templates/${name}.txt`, 'utf8');
  return template.replace(/\{\{(\w+)\}\}/g, (_, key) => Reflect.get(values, key));
}

mkdirSync('data', { recursive: true });
const db = new Database('data/seen.db');
db.exec('create table if not exists seen (id text primary key)');

const response = await fetch(`${process.env.FEED_URL}`);
if (!response.ok) throw new Error(`the feed answered ${response.status}`);
const { items } = (await response.json()) as { items: Item[] };
const remember = db.prepare('insert or ignore into seen values (?)');
const fresh = items.filter(({ id }) => remember.run(id).changes > 0);

const { total } = db.prepare('select count(*) as total from seen').get() as { total: number };
const lines = fresh.map((item) => render('item', item)).join('');
console.log(render('digest', { count: fresh.length, total, items: lines }).trim());
