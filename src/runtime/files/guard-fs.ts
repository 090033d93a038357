// Applies the overlay to every function of `fs` that takes a path, in its three forms.
import type * as Fs from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import { type ListOptions, listFolder, openFolder, snapshot, walkFolder } from './folder-views.js';
import type { Lending } from './lending.js';
import type { Overlay } from './overlay.js';
import type { Spot } from './project-paths.js';

type Call = (...args: unknown[]) => unknown;
/** Changes the arguments of a call, or gives its result. */
type Rule = (args: unknown[]) => { result: unknown } | undefined;

declare const require: NodeJS.Require;
const fs: typeof Fs = require('node:fs');

const READS = ['access', 'exists', 'lstat', 'openAsBlob', 'readlink', 'stat', 'statfs'];
const WRITES = [
  'appendFile',
  'chmod',
  'chown',
  'lchmod',
  'lchown',
  'lutimes',
  'mkdtemp',
  'truncate',
  'utimes',
  'writeFile',
];
const REMOVALS = ['rm', 'rmdir', 'unlink'];

export function asPath(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (Buffer.isBuffer(value)) return value.toString();
  return (value as URL | undefined)?.protocol === 'file:' ? attempt(() => fileURLToPath(value as URL)) : undefined;
}

function isForWriting(flags: unknown): boolean {
  const { O_WRONLY, O_RDWR, O_CREAT } = fs.constants;
  return typeof flags === 'number'
    ? !!(flags & (O_WRONLY | O_RDWR | O_CREAT))
    : typeof flags === 'string' && /[wa+]/.test(flags);
}

function createRules(
  overlay: Overlay,
  lending: Lending,
  executableFor: (path: string) => string | undefined,
): Record<string, Rule> {
  const mapper =
    (isWrite: boolean, map: (spot: Spot) => string) =>
    (args: unknown[], at = 0): undefined => {
      const given = asPath(args[at]);
      const spot = given && overlay.spotOf(given, isWrite);
      const mapped = spot && (executableFor(given) ?? map(spot));
      if (mapped && mapped !== resolve(given)) args[at] = given.endsWith(sep) ? mapped + sep : mapped;
    };
  const read = mapper(false, (spot) => overlay.readable(spot));
  const write = mapper(true, (spot) => overlay.writable(spot));
  const remove = mapper(true, (spot) => overlay.removable(spot));
  const beside = mapper(false, (spot) => overlay.paths.besideOf(spot.path));
  const real = mapper(false, (spot) => lending.handOver(spot, false));
  const optionsIn = (value: unknown): ListOptions =>
    typeof value === 'string' ? { encoding: value as BufferEncoding } : Object(value);
  const whole =
    (view: (overlay: Overlay, folder: string, options: ListOptions) => unknown): Rule =>
    (args) => {
      const folder = asPath(args[0]);
      const result = folder && view(overlay, folder, optionsIn(args[1]));
      return result ? { result } : read(args);
    };

  return {
    ...Object.fromEntries([
      ...READS.map((name) => [name, read]),
      ...WRITES.map((name) => [name, write]),
      ...REMOVALS.map((name) => [name, remove]),
    ]),
    open: (args) => (isForWriting(args[1]) ? write : read)(args),
    readFile: (args) => (isForWriting((args[1] as { flag?: unknown } | undefined)?.flag) ? write : read)(args),
    mkdir: mapper(true, (spot) => overlay.creatable(spot)),
    readdir: whole(listFolder),
    opendir: whole(openFolder),
    copyFile: (args) => read(args) ?? write(args, 1),
    link: (args) => write(args) ?? write(args, 1),
    symlink: (args) =>
      (isAbsolute(`${asPath(args[0])}`)
        ? mapper(false, (spot) =>
            overlay.paths.kindOf(spot.path) === 'default' ? overlay.writable(spot) : overlay.readable(spot),
          )(args)
        : undefined) ?? write(args, 1),
    rename(args) {
      const isFolder = overlay.paths.isFolder(`${overlay.spotOf(`${asPath(args[1])}`)?.path}`);
      // A folder can be replaced only if it is empty, which its embedded files must have a say in.
      return (isFolder ? remove : write)(args, 1) ?? remove(args);
    },
    watch: real,
    watchFile: beside,
    unwatchFile: beside,
    realpath(args) {
      const given = asPath(args[0]);
      read(args);
      // The tree is no place for the program to learn of, or the path to change its name by.
      const isMoved = given && asPath(args[0]) !== given && fs.existsSync(given);
      return isMoved ? { result: resolve(given) } : undefined;
    },
    cp(args) {
      const [from, to] = [asPath(args[0]), asPath(args[1])];
      const copy = from && snapshot(overlay, from);
      // Embedded files under the target are copied there first, so that Node finds them in its way.
      const isFolder = copy || (from && attempt(() => fs.statSync(from).isDirectory()));
      for (const [path] of (to && isFolder && walkFolder(overlay, to, true)) || [])
        if (fs.existsSync(resolve(`${from}`, path))) write([resolve(`${to}`, path)]);
      if (copy) args[0] = copy;
      else read(args);
      write(args, 1);
      const { filter } = Object(args[2]) as { filter?: Call };
      const [source, target] = [`${args[0]}`, `${args[1]}`];
      const asGiven = (path: string, used: string, given = used): string =>
        path.startsWith(used) ? given.replace(/\/$/, '') + path.slice(used.replace(/\/$/, '').length) : path;
      if (filter)
        args[2] = {
          ...(args[2] as object),
          filter: (one: string, other: string) => filter(asGiven(one, source, from), asGiven(other, target, to)),
        };
      return undefined;
    },
  };
}

function guarded(original: Call, rule: Rule, form: 'sync' | 'callback' | 'promise'): Call {
  function call(this: unknown, ...args: unknown[]): unknown {
    const callback = form === 'callback' && typeof args.at(-1) === 'function' && (args.at(-1) as Call);
    let answer: ReturnType<Rule>;
    try {
      answer = rule(args);
    } catch (error) {
      if (callback) return process.nextTick(callback, error);
      if (form === 'promise') return Promise.reject(error);
      throw error;
    }
    if (!answer) return original.apply(this, args);
    if (callback) return process.nextTick(callback, null, answer.result);
    return form === 'promise' ? Promise.resolve(answer.result) : answer.result;
  }
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original) as Record<
    string | symbol,
    PropertyDescriptor
  >;
  // realpath.native, and what util.promisify(exists) gives.
  for (const [key, keyForm] of [
    ['native', form],
    [Symbol.for('nodejs.util.promisify.custom'), 'promise'],
  ] as const) {
    // The second has itself as its own promised form.
    if (properties[key]?.value && properties[key].value !== original)
      properties[key] = { ...properties[key], value: guarded(properties[key].value, rule, keyForm) };
  }
  return Object.defineProperties(call, properties);
}

export function guardFs(overlay: Overlay, lending: Lending, executableFor: (path: string) => string | undefined): void {
  const [plain, promises] = [fs, fs.promises] as unknown as [Record<string, Call>, Record<string, Call>];
  for (const [name, rule] of Object.entries(createRules(overlay, lending, executableFor))) {
    const isWatch = name.includes('atch');
    const forms = [
      [plain, name, isWatch ? 'sync' : 'callback'],
      [plain, `${name}Sync`, 'sync'],
      [promises, name, isWatch ? 'sync' : 'promise'],
    ] as const;
    for (const [holder, key, form] of forms) {
      const original = holder[key];
      if (original) holder[key] = guarded(original, rule, form);
    }
  }
}
