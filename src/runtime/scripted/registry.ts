// Links and runs ES modules that have become scripts. Each write to an exported variable is copied to its importers.

import { attempt } from '../../contract/attempt.js';
import {
  type ExportTable,
  type ModuleId,
  type Origin,
  REQUIRED,
  type ScriptLinker,
  type Setter,
} from '../../contract/linker.js';
import { importCommonJs } from './import-commonjs.js';

export type ModuleScript = (this: undefined, linker: ScriptLinker) => Generator;

/** How the registry reaches the tree. */
export interface Scripts {
  fileOf(path: string): string;
  open(path: string): [script: ModuleScript, own: Pick<ScriptLinker, 'meta' | 'native'>];
}

/** An ES module, CommonJS, JSON or a built-in, as its importers see it. */
export class Instance {
  dependencyIds: ModuleId[] = [];
  dependencies: Instance[] = [];
  imports: [Origin, Setter][] = [];
  exports: () => ExportTable = () => [];
  namespace?: object;
  hasStarted = false;
  body = (): unknown => undefined;
  private position = -1;
  private failure?: { error: unknown };
  private readonly values = new Map<string, unknown>();
  private readonly followers = new Map<string, Setter[]>();
  /** Gives a variable of a module that does not publish its own. */
  private read?: (variable: string) => unknown;

  constructor(readonly id: ModuleId) {}

  follow(variable: string, set: Setter): void {
    const others = this.followers.get(variable);
    if (others) others.push(set);
    else this.followers.set(variable, [set]);
    if (this.values.has(variable)) set(this.values.get(variable));
    else if (this.read) this.publish(variable, this.read(variable));
  }

  publish(variable: string, value: unknown): void {
    this.values.set(variable, value);
    for (const set of this.followers.get(variable) ?? []) set(value);
  }

  publishAll(read = this.read): void {
    this.read = read;
    if (read) for (const variable of this.followers.keys()) this.publish(variable, read(variable));
  }

  /** As in Node, it runs once, after what it imports, and fails again in the same way. So does the rest of its cycle. */
  run(): void {
    const unfinished: Instance[] = [];
    try {
      this.runWithin(unfinished);
    } catch (error) {
      for (const member of unfinished) member.failure = { error };
      throw error;
    }
  }

  /** A module stays in `unfinished` until its whole cycle has run. Gives the first place there that it leads back to. */
  private runWithin(unfinished: Instance[]): number {
    if (this.failure) throw this.failure.error;
    if (this.hasStarted) return unfinished[this.position] === this ? this.position : Infinity;
    this.hasStarted = true;
    this.position = unfinished.push(this) - 1;
    let first = this.position;
    for (const dependency of this.dependencies) first = Math.min(first, dependency.runWithin(unfinished));
    this.body();
    if (first === this.position) unfinished.length = first;
    return first;
  }
}

/** A built-in's namespace is one more of its variables. */
const WHOLE = '*';

function variableOfCommonJs(exports: unknown, name: string): unknown {
  if (name === 'default' || name === 'module.exports') return exports;
  return attempt(() =>
    Object.hasOwn(exports as object, name) ? (exports as Record<string, unknown>)[name] : undefined,
  );
}

export class Registry {
  readonly instances = new Map<ModuleId, Instance>();

  constructor(private readonly scripts: Scripts) {}

  /** Links a module and all that it imports, and runs none. A chain of imports may be too long for recursion. */
  get(first: ModuleId): Instance {
    const known = this.instances.get(first);
    if (known) return known;
    const fresh = new Map([[first, this.open(first)]]);
    for (const instance of fresh.values()) {
      instance.dependencies = instance.dependencyIds.map((id) => {
        if (!this.instances.has(id) && !fresh.has(id)) fresh.set(id, this.open(id));
        return (this.instances.get(id) ?? fresh.get(id)) as Instance;
      });
    }
    for (const [id, instance] of fresh) this.instances.set(id, instance);
    for (const { imports } of fresh.values()) for (const [origin, set] of imports) this.follow(origin, set);
    return this.get(first);
  }

  follow([id, variable]: Origin, set: Setter): void {
    const instance = this.get(id);
    if (typeof variable === 'string' || id.startsWith('node:')) instance.follow(`${variable ?? WHOLE}`, set);
    else set(instance.namespace ?? this.makeNamespace(instance, variable));
  }

  /** Takes Node's own namespace of a built-in. */
  provide(id: ModuleId, namespace: Record<string, unknown>): void {
    const instance = this.get(id);
    if (instance.namespace) return;
    instance.namespace = namespace;
    instance.publishAll((name) => (name === WHOLE ? namespace : namespace[name]));
  }

  private open(id: ModuleId): Instance {
    const instance = new Instance(id);
    if (id.startsWith(REQUIRED)) {
      instance.body = () => {
        const exports = importCommonJs(this.scripts.fileOf(id.slice(REQUIRED.length)));
        instance.publishAll((name) => variableOfCommonJs(exports, name));
      };
    } else if (!id.startsWith('node:')) this.startScript(instance);
    return instance;
  }

  private startScript(instance: Instance): void {
    const [script, own] = this.scripts.open(instance.id);
    const steps = script.call(undefined, {
      ...own,
      link: (dependencyIds, imports, exports) => Object.assign(instance, { dependencyIds, imports, exports }),
      publish(result, variable, value) {
        instance.publish(variable, value);
        return result;
      },
      nameDefault: (declared) => Object.defineProperty(declared, 'name', { value: 'default' }),
    });
    instance.body = () => steps.next();
    steps.next();
  }

  private makeNamespace(instance: Instance, commonJsNames: string[] | undefined): object {
    // V8 reads the properties of Object.create(null) more slowly.
    const namespace = Object.setPrototypeOf({}, null);
    instance.namespace = Object.defineProperty(namespace, Symbol.toStringTag, { value: 'Module' });
    const isWholeListed = Number.parseInt(process.versions.node, 10) >= 23 && !instance.id.endsWith('.json');
    const names = commonJsNames && (isWholeListed ? [...commonJsNames, 'module.exports'] : [...commonJsNames]).sort();
    const table = names?.map((name): ExportTable[number] => [name, [instance.id, name]]) ?? instance.exports();
    for (const [name] of table) namespace[name] = undefined;
    for (const [name, origin] of table) this.follow(origin, (value) => Reflect.set(namespace, name, value));
    return Object.seal(namespace);
  }
}
