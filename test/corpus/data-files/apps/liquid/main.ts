import { join } from 'node:path';
import { Liquid } from 'liquidjs';

const engine = new Liquid({ root: join(import.meta.dirname, 'views'), extname: '.liquid' });
console.log(await engine.renderFile('page', { name: 'ann' }));
