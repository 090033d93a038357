import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import Handlebars from 'handlebars';

class Views {
  private readonly folder = path.join(import.meta.dirname, 'partials');

  async register() {
    for (const file of await readdir(this.folder)) {
      Handlebars.registerPartial(path.parse(file).name, await readFile(path.join(this.folder, file), 'utf8'));
    }
  }
}

await new Views().register();
console.log(Handlebars.compile('{{> greeting}}')({ name: 'Ann' }));
