import { checksum } from '../../executable/format/checksum.js';
import { openContainer } from '../../executable/format/container.js';
import type { Host } from './host.js';
import type * as loader from './loader.js';

interface Loader {
  new (): { _compile(body: string, filename: string): typeof loader };
  createRequire(path: string): NodeJS.Require;
}

/** The only code that Node reads from the file itself. It checks the file, then compiles the loader out of it. */
export function boot(Module: Loader, load: NodeJS.Require, shownPath: string, encoding?: 'utf8'): void {
  const { argv } = process;
  const fs = load('fs');
  // templates/exec-node.sh shows Node a descriptor when it would refuse the file's name.
  const isDescriptor = shownPath === '/dev/fd/6';
  if (isDescriptor) {
    fs.closeSync(6);
    argv.splice(1, 2, load('path').resolve(argv[2]));
  }
  const file = fs.realpathSync.native(isDescriptor ? argv[1] : shownPath);
  const require = file === shownPath ? load : Module.createRequire(file);
  const container = openContainer(fs.readFileSync(file, encoding), require);
  if (!container) {
    console.error(`${file}: this file is truncated or damaged; copy it again`);
    process.exit(1);
  }
  // Node has just used this way to compile, so it is warm, whereas `vm` would cost a small program 1% of its start.
  const evaluate = (body: string, filename: string) => new Module()._compile(body, filename);
  const part = (name: string) => evaluate(`${container.section(name)}`, `polyglot:${name}`);
  part('loader').start(Object.assign({ file, require, checksum, evaluate, part }, container) as unknown as Host);
}
