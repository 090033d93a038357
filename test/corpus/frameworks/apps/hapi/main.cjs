const path = require('node:path');
const Hapi = require('@hapi/hapi');
const mustache = require('mustache');

async function main() {
  const server = Hapi.server({ routes: { files: { relativeTo: path.join(__dirname, 'public') } } });
  await server.register([require('@hapi/inert'), require('@hapi/vision')]);
  const html = { compile: (template) => (context) => mustache.render(template, context) };
  server.views({ engines: { html }, relativeTo: __dirname, path: 'views' });
  server.route({ method: 'GET', path: '/', handler: (_, h) => h.view('index', { name: 'Ann' }) });
  server.route({ method: 'GET', path: '/{file}', handler: { directory: { path: '.' } } });
  for (const url of ['/', '/site.txt']) console.log((await server.inject(url)).payload);
}
main();
