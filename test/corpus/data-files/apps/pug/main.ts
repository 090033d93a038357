import { fileURLToPath } from 'node:url';
import pug from 'pug';

console.log(pug.renderFile(fileURLToPath(new URL('views/page.pug', import.meta.url)), { name: 'Ann' }));
