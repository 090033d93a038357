import { join } from 'node:path';
import ejs from 'ejs';

console.log(await ejs.renderFile(join(import.meta.dirname, 'views', 'page.ejs'), { items: ['a', '<b>'] }));
