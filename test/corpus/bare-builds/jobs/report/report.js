import { readFileSync } from 'node:fs';
import ejs from 'ejs';

const shop = JSON.parse(readFileSync(process.argv[2], 'utf8'));
console.log(await ejs.renderFile(['views', `${process.env.VIEW}.ejs`].join('/'), shop));
