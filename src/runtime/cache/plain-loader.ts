// The one condition for all our shortcuts around Node's loader: it is exactly as Node made it. Otherwise Node loads.
// It follows lib/internal/modules/cjs/loader.js of Node 18 to 26, and names each thing that the steps we skip consult.
import { isAbsolute } from 'node:path';
import type { Host } from '../boot/host.js';

export interface RealModule extends NodeJS.Module {
  _compile(source: string, filename: string, format?: string): unknown;
}

export interface ResolveOptions {
  paths?: unknown;
  conditions?: unknown;
}

/** Flags that have no bearing on what a name resolves to, or on how a module loads. */
const HARMLESS_FLAG =
  /^(--(max[-_]|stack|expose[-_]gc|no-warnings|no-deprecation|disable-warning|trace-(warn|depr|unc)|use-|cpu-prof|dns-|tls-|title|unhandled)|[^-]|$)/;

export class PlainLoader {
  private readonly Module: ReturnType<NodeJS.Require>;
  private readonly fs: ReturnType<NodeJS.Require>;
  private readonly usualPaths = new Map<string, string>();
  private readonly listeners: (() => void)[] = [];
  private resolver: unknown[] = [];
  private compiler: unknown[] = [];
  /** False until `begin`, and for good once something has asked Node to do more than load. */
  private isOn = false;
  private readonly wasUntouched: boolean;

  constructor({ require, file }: Host) {
    this.Module = require('node:module');
    this.fs = require('node:fs');
    const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(/[\s"]+/)];
    // A launcher or a preload that ran before us may have changed anything.
    const isFirstCode = Object.keys(this.Module._cache).every((each) => each === file);
    this.wasUntouched = isFirstCode && flags.every((flag) => HARMLESS_FLAG.test(flag));
  }

  /** Called when our own hooks are in place, and before any of the program runs. `prepare` may add more. */
  begin(prepare: () => void): void {
    if (!this.wasUntouched) return;
    prepare();
    this.isOn = true;
    this.resolver = this.partsOfResolver();
    this.compiler = this.partsOfCompiler();
    // What these turn on is kept inside Node, where only the call shows.
    const { Module } = this;
    for (const name of ['register', 'registerHooks', 'setSourceMapsSupport']) this.endAtCallOf(Module, name);
    this.endAtCallOf(process, 'setSourceMapsEnabled');
    Module.syncBuiltinESMExports();
  }

  /** Ends all shortcuts for the rest of the run. */
  end(): void {
    if (this.isOn) for (const listener of this.listeners) listener();
    this.isOn = false;
  }

  beforeEnd(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Whether the answer depends on nothing but the request, the parent's folder and the files. */
  resolves(request: unknown, parent: unknown, options: ResolveOptions | undefined): boolean {
    const isUnchanged = this.isOn && isSame(this.resolver, this.partsOfResolver());
    if (!isUnchanged || typeof request !== 'string' || options?.paths || options?.conditions) return false;
    if (!parent) return isAbsolute(request);
    const { filename, path, paths } = parent as NodeJS.Module;
    const isRealModule =
      Object.getPrototypeOf(parent) === this.Module.prototype && !!path && filename?.startsWith(path);
    const isPath = /^\.\.?[\\/]/.test(request) || isAbsolute(request);
    return isRealModule && (isPath || `${paths}` === this.usualPathsOf(path));
  }

  /** Whether Node would read the module's file as it is, and run it in the usual wrapper. */
  compiles(module: RealModule): boolean {
    const isRealModule = Object.getPrototypeOf(module) === this.Module.prototype && !Object.hasOwn(module, '_compile');
    return this.isOn && isRealModule && isSame(this.compiler, this.partsOfCompiler());
  }

  private partsOfResolver(): unknown[] {
    const { _findPath, _resolveLookupPaths, _nodeModulePaths, _stat, _readPackage, _extensions } = this.Module;
    return [
      _findPath,
      _resolveLookupPaths,
      _nodeModulePaths,
      _stat,
      _readPackage,
      this.fs.realpathSync,
      `${Object.keys(_extensions)}`,
    ];
  }

  private partsOfCompiler(): unknown[] {
    const { wrap, wrapper, _extensions, prototype } = this.Module;
    return [wrap, wrapper[0], wrapper[1], _extensions['.js'], prototype._compile, this.fs.readFileSync];
  }

  private usualPathsOf(folder: string): string | undefined {
    if (!this.usualPaths.has(folder)) this.usualPaths.set(folder, `${this.Module._nodeModulePaths(folder)}`);
    return this.usualPaths.get(folder);
  }

  private endAtCallOf(owner: object, name: string): void {
    const original = Reflect.get(owner, name);
    const apply = (target: () => unknown, self: unknown, args: unknown[]): unknown => {
      this.end();
      return Reflect.apply(target, self, args);
    };
    if (original) Reflect.set(owner, name, new Proxy(original, { apply }));
  }
}

const isSame = (before: unknown[], now: unknown[]): boolean => before.every((part, at) => part === now[at]);
