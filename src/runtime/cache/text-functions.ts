// A function that is made from text can `import()` only if Node itself compiled the code that makes it. Code from the
// cache may get at a constructor under any name, so the constructors are replaced, and not their callers.
import type { Host } from '../boot/host.js';

type Construct = typeof Reflect.construct;

function fileOfCaller(above: (...args: never[]) => unknown): string {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: string } = {};
  Object.assign(Error, {
    stackTraceLimit: 1,
    prepareStackTrace: (_: Error, [top]: NodeJS.CallSite[]) => top?.getFileName(),
  });
  Error.captureStackTrace(holder, above);
  const file = `${holder.stack}`;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return file;
}

/** `Function` itself is replaced only where the build has seen it called under another name. */
export function letTextImport(host: Host, tree: string): void {
  function make(
    maker: FunctionConstructor,
    texts: unknown[],
    target: object,
    trap: (...args: never[]) => unknown,
  ): object {
    const mayImport = texts.some((text) => typeof text !== 'string' || /import|eval/.test(text));
    if (!mayImport) return Reflect.construct(maker, texts, target as FunctionConstructor);
    const caller = fileOfCaller(trap).replace(/^file:.*/, (url) => host.require('url').fileURLToPath(url));
    const body = 'return (...args) => Reflect.construct(...args)';
    const construct = host.evaluate(body, caller.startsWith(tree) ? caller : host.file) as Construct;
    return construct(maker, texts, target as FunctionConstructor);
  }
  const apply = (maker: FunctionConstructor, _: unknown, texts: unknown[]): object => make(maker, texts, maker, apply);
  const construct = (maker: FunctionConstructor, texts: unknown[], target: object): object =>
    make(maker, texts, target, construct);

  const { renamesFunction } = host.manifest.start;
  for (const sample of [
    async () => {},
    function* () {},
    async function* () {},
    ...(renamesFunction ? [() => {}] : []),
  ]) {
    const value = new Proxy(sample.constructor as FunctionConstructor, { apply, construct });
    if (sample.constructor === Function) globalThis.Function = value;
    Object.defineProperty(Object.getPrototypeOf(sample), 'constructor', { value });
  }
}
