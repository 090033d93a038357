import { readdirSync } from 'node:fs';
import { Application } from 'typedoc';

const app = await Application.bootstrapWithPlugins({ entryPoints: ['area.ts'], name: 'shapes', logLevel: 'Error' });
const project = await app.convert();
await app.generateDocs(project, 'site');
console.log(
  project.children.map(({ name, signatures }) => `${name}: ${signatures[0].type}`),
  readdirSync('site/assets'),
);
