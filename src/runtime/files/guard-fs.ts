// Applies the overlay to every function of `fs` that takes a path, in its three forms.
import type * as Fs from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import { statsOf, unguarded } from '../disk/disk.js';
import { isUnder, leadsTo } from '../modules/roots.js';
import type { Spot } from '../rooms/project-paths.js';
import { copyFolder, type ListOptions, listFolder, openFolder } from './folder-views.js';
import type { Links } from './links.js';
import type { Access, Overlay } from './overlay.js';
import { type Call, type Rule, wrapCall } from './wrap-call.js';
import type { Writes } from './writes.js';

declare const require: NodeJS.Require;
const fs: typeof Fs = require('node:fs');

const READS = ['access', 'exists', 'lstat', 'openAsBlob', 'readlink', 'stat', 'statfs'];
const WRITES = ['mkdtemp', 'mkdtempDisposable', 'mkstemp'];
const AMENDS = ['appendFile', 'lutimes', 'truncate', 'utimes'];
const PERMISSIONS = ['chmod', 'chown', 'lchmod', 'lchown'];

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

const keepsText = (flags: unknown): boolean =>
  typeof flags === 'number' ? !(flags & fs.constants.O_TRUNC) : typeof flags === 'string' && !flags.includes('w');

const flagIn = (options: unknown): unknown => Object(options).flag;

function createRules(overlay: Overlay, writes: Writes, links: Links): Record<string, Rule> {
  const { paths, room } = overlay;
  const { roots, layout } = paths;
  const isExecutable = (given: string, { path }: Spot): boolean =>
    resolve(given) === roots.entryFile && !(path === roots.start.entry && paths.kindOf(path));
  // symlink(__filename, '.git/hooks/pre-push') leads to the executable, and the program may later ask whether it is its own.
  const isLinkToExecutable = (given: string): boolean =>
    given !== paths.startedAs &&
    !!statsOf(given)?.isSymbolicLink() &&
    attempt(() => fs.realpathSync.native(given)) === roots.executable;
  const mapper =
    (access: Access, map: (spot: Spot) => string) =>
    (args: unknown[], _?: unknown, at = 0): undefined => {
      const given = asPath(args[at]);
      const spot = given && overlay.spotOf(given, access);
      const mapped = spot && (isExecutable(given, spot) ? roots.executable : map(spot));
      if (spot && access !== 'read' && overlay.workplace) writes.sequels.push(() => overlay.workplace?.showChanges());
      if (mapped && !leadsTo(given, mapped)) args[at] = given.endsWith(sep) ? mapped + sep : mapped;
    };
  const read = mapper('read', (spot) => overlay.readable(spot));
  const write = mapper('write', (spot) => writes.writable(spot));
  const amend = mapper('amend', (spot) => writes.writable(spot));
  const byFlags = (flags: unknown): typeof read => (!isForWriting(flags) ? read : keepsText(flags) ? amend : write);
  const replace = mapper('write', (spot) => writes.replaceable(spot));
  const remove = mapper('write', (spot) => writes.removable(spot));
  const outside = mapper('read', (spot) => room.outsideOf(spot));
  // chmod(script, 0o755) changes the embedded copy. One made beside the executable would outlive this release.
  const permit = mapper('amend', (spot) => overlay.readable(spot));
  const linkable = (args: unknown[]) => mapper('read', (spot) => links.targetFor(spot, `${asPath(args[1])}`))(args);
  const isEmbeddedFolder = (given: string): boolean => paths.isFolder(`${overlay.spotOf(given)?.path}`);
  const removeTree: Rule = (args) => {
    const isTree = Object(args[1]).recursive && isEmbeddedFolder(`${asPath(args[0])}`);
    remove(args);
    // Some versions of Node go through the folder with the guarded functions, and would meet the embedded files again.
    return isTree ? () => unguarded(() => fs.rmSync(args[0] as string, args[1] as Fs.RmOptions)) : undefined;
  };
  const whole =
    (view: (overlay: Overlay, folder: string, options: ListOptions) => unknown): Rule =>
    (args) => {
      const folder = asPath(args[0]);
      const options = typeof args[1] === 'string' ? { encoding: args[1] } : Object(args[1]);
      const result = folder && view(overlay, folder, options);
      return result ? () => result : read(args);
    };

  return {
    ...Object.fromEntries([
      ...READS.map((name) => [name, read]),
      ...WRITES.map((name) => [name, write]),
      ...AMENDS.map((name) => [name, amend]),
      ...PERMISSIONS.map((name) => [name, permit]),
    ]),
    open: (args) => byFlags(args[1])(args),
    readFile: (args) => byFlags(flagIn(args[1]))(args),
    writeFile: (args) => (keepsText(flagIn(args[2])) ? amend : write)(args),
    mkdir: mapper('write', (spot) => writes.creatable(spot)),
    readdir: whole(listFolder),
    opendir: whole(openFolder),
    copyFile: (args, form) => read(args) ?? write(args, form, 1),
    link: (args, form) => replace(args, form, 1) ?? linkable(args),
    symlink: (args, form) => replace(args, form, 1) ?? (isAbsolute(`${asPath(args[0])}`) ? linkable(args) : undefined),
    rm: removeTree,
    rmdir: removeTree,
    unlink: remove,
    // A folder can be replaced only if it is empty, which its embedded files must have a say in.
    rename: (args, form) => (isEmbeddedFolder(`${asPath(args[1])}`) ? remove : replace)(args, form, 1) ?? remove(args),
    watch: mapper('read', (spot) => (paths.isFolder(spot.path) ? writes.creatable(spot) : overlay.readable(spot))),
    watchFile: outside,
    unwatchFile: outside,
    realpath(args) {
      const given = asPath(args[0]);
      if (layout.followsArgv && given === paths.startedAs) return () => roots.entryFile;
      if (layout.makesLinks && given && isLinkToExecutable(given)) return () => roots.entryFile;
      read(args);
      // A path keeps the name that the program knows it by.
      const mapped = `${asPath(args[0])}`;
      return given && mapped !== given && fs.existsSync(mapped) ? () => resolve(given) : undefined;
    },
    cp(args, form) {
      const [from = '', to = ''] = [asPath(args[0]), asPath(args[1])];
      const options: Fs.CopyOptions = typeof args[2] === 'object' ? { ...args[2] } : {};
      read(args);
      const source = `${asPath(args[0])}`;
      const isMixed = options.recursive && (isEmbeddedFolder(from) || isEmbeddedFolder(to));
      const isValid = !!to && !isUnder(resolve(to), resolve(from));
      if (isMixed && isValid && statsOf(source)?.isDirectory())
        return () => copyFolder(from, to, options, form === 'sync');
      write(args, form, 1);
      const { filter } = options;
      const target = `${asPath(args[1])}`;
      const asGiven = (path: string, used: string, given: string): string =>
        path === used
          ? given
          : used === given
            ? path
            : given.replace(/\/$/, '') + path.slice(used.replace(/\/$/, '').length);
      if (filter)
        args[2] = {
          ...options,
          filter: (one: string, other: string) => filter(asGiven(one, source, from), asGiven(other, target, to)),
        };
      return undefined;
    },
  };
}

/** For what Node loads only when it is asked for. */
function onFirstUse(holder: object, name: string, prepare: (value: object) => void): void {
  const usual = Object.getOwnPropertyDescriptor(holder, name);
  if (!usual?.get || !usual.configurable) return usual && prepare(Reflect.get(holder, name));
  function get(): object {
    const value = Reflect.get(Object.defineProperty(holder, name, usual as PropertyDescriptor), name);
    prepare(value);
    return value;
  }
  Object.defineProperty(holder, name, { get });
}

export function guardFs(overlay: Overlay, writes: Writes, links: Links): void {
  const rules = createRules(overlay, writes, links);
  const wrap = (holder: object, name: string, rule: Rule, form: Parameters<Rule>[1]): void => {
    const original: Call | undefined = Reflect.get(holder, name);
    if (original) Reflect.set(holder, name, wrapCall(original, rule, form, writes.sequels));
  };
  const wrapAll = (holder: object, ending: string, form: Parameters<Rule>[1]): void => {
    for (const [name, rule] of Object.entries(rules))
      wrap(holder, name + ending, rule, name.includes('atch') ? 'sync' : form);
  };
  wrapAll(fs, '', 'callback');
  wrapAll(fs, 'Sync', 'sync');
  // Loading `fs.promises` takes longer than all the rest. `require('fs/promises')` passes no getter of ours.
  if (overlay.paths.layout.mayLoadPromises) wrapAll(fs.promises, '', 'promise');
  else onFirstUse(fs, 'promises', (promises) => wrapAll(promises, '', 'promise'));
  // Node reads this one in native code.
  const loadEnvFile: Rule = (args, form) => {
    args[0] ??= '.env';
    return rules.stat?.(args, form);
  };
  wrap(process, 'loadEnvFile', loadEnvFile, 'sync');
  // A relative name starts from `report.directory`.
  const writeReport: Rule = (args, form) =>
    isAbsolute(`${asPath(args[0])}`) ? rules.writeFile?.(args, form) : undefined;
  onFirstUse(process, 'report', (report) => wrap(report, 'writeReport', writeReport, 'sync'));
}
