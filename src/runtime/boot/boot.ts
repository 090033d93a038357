import { checksum, seal } from '../../contract/checksum.js';
import { openHead } from '../../contract/head.js';
import type { Host } from './host.js';

interface Loader {
  new (): { _compile(body: string, filename: string): { start(host: Host<never>): void } };
  createRequire(path: string): NodeJS.Require;
}

/**
 * The only code that Node reads from the file itself. It checks the head, then compiles the loader out of it.
 * `headBytes` is 0 if the head is the whole file.
 */
export function boot(Module: Loader, load: NodeJS.Require, shownPath: string, headBytes: number): void {
  const fs = load('fs');
  function die(message: string): never {
    console.error(message);
    process.exit(1);
  }
  // Node's names for code that came from a pipe, as CommonJS and as an ES module.
  if (/\[(stdin|eval1)]$/.test(shownPath)) die('save this program to a file and run that; it cannot be piped in');
  const file = fs.realpathSync.native(shownPath);
  const require = file === shownPath ? load : Module.createRequire(file);
  const descriptor = headBytes && fs.openSync(file, 'r');
  const bytes = Buffer.allocUnsafe(headBytes);
  const start = headBytes ? bytes.toString('utf8', 0, fs.readSync(descriptor, bytes)) : fs.readFileSync(file, 'utf8');
  const head = openHead(start, require, seal);
  if (!head) die(`${file}: this file is truncated or damaged; copy it again`);
  // Node has just used this way to compile, so it is warm, whereas `vm` would cost a small program 1% of its start.
  const evaluate = (body: string, filename: string) => new Module()._compile(body, filename);
  // Code that looks for its caller skips frames that are named like Node's own.
  const part = (name: string) => evaluate(`${host.section(name)}`, `node:polyglot/${name}`);
  const host = Object.assign({ file, descriptor, require, checksum, evaluate, part }, head) as unknown as Host<never>;
  part('loader').start(host);
}

/** `import.meta` would be a syntax error where the file is CommonJS, so the stack tells which file this is. */
export async function bootAsModule(headBytes: number): Promise<void> {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, {
    stackTraceLimit: 1,
    prepareStackTrace: (_: Error, [top]: [NodeJS.CallSite]) => top.getFileName(),
  });
  const url = `${new Error().stack}`;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  // biome-ignore lint/style/useNodejsImportProtocol: Node 12 must get far enough to hand over.
  const { Module, createRequire } = await import('module');
  const load = createRequire(url);
  boot(Module as unknown as Loader, load, load('url').fileURLToPath(url), headBytes);
}
