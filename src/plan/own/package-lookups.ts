import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isRelative } from '../../analysis/specifiers.js';
import { closest, isCall, isFunction, type Node, parentOf } from '../../analysis/syntax/syntax.js';
import type { Sink } from '../../analysis/uses.js';
import { asPattern } from '../../project/path-patterns.js';
import type { Package } from '../../project/project.js';
import { familyMentions } from '../carried-package.js';
import { embedHandedOn, filesNamedBy } from './named-files.js';
import type { OwnFile } from './own-file.js';

const NAMES_MANIFEST = /["'`]package\.json["'`]/;

const receivers = (own: OwnFile, sinks: Sink[]): Package[] =>
  sinks.flatMap(({ call }) => (call && own.packageCalledBy(call)) ?? []);

/** Whether a location goes to code, here or in a package, that walks up from it to a package.json. */
function feedsLookup(own: OwnFile, node: Node, sinks: Sink[]): boolean {
  const { parsed, plan } = own;
  const parent = parentOf(node);
  const helper = isCall(parent) ? parsed.scopes.constantOf(parent.callee) : undefined;
  const callers = sinks.map(({ call }) => call);
  const around = closest(node, (up) => isFunction(up) || parentOf(up).type === 'Program');
  // A location that only gets joined with "package.json" nearby is not walked up from.
  const isWalked = (code: Node): boolean =>
    /\bdirname\b|["']\.\.["']/.test(parsed.textOf(code).replaceAll('__dirname', ''));
  const mentions = (code: Node | undefined): code is Node => !!code && NAMES_MANIFEST.test(parsed.textOf(code));
  if (callers.some(mentions) || [around, helper].filter(mentions).some(isWalked)) return true;
  return receivers(own, sinks).some((receiver) => familyMentions(plan, receiver, NAMES_MANIFEST));
}

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);

/** A package keeps its settings in package.json under its name or scope, and loads the files and plugins named there. */
function embedNamedInSettings(own: OwnFile, node: Node, receiver: Package, folder: string): void {
  const { project } = own.plan;
  const settings = Object.entries(project.manifestIn(folder) ?? {}).filter(
    ([key]) => key === receiver.name || receiver.name.startsWith(`@${key}/`),
  );
  for (const text of settings.flatMap(([, value]) => stringsIn(value))) {
    const path = asPattern(join(folder, text));
    const isPath = isRelative(text) || (text.includes('/') && existsSync(path));
    if (isPath) embedHandedOn(own, filesNamedBy(own, { node, use: 'other', sinks: [] }, path));
    const plugin = !isPath && !own.plan.isExternal(text) && project.find(text, folder);
    if (plugin) own.findings.carry.push({ ...plugin, reason: `named in the settings for ${receiver.name}` });
  }
}

/** If the location starts a search for package.json, embeds the file's own and gives true. */
export function embedForLookup(own: OwnFile, node: Node, sinks: Sink[]): boolean {
  if (!feedsLookup(own, node, sinks)) return false;
  own.findings.folders.add(own.folder);
  const folder = own.plan.project.nearestManifest(own.parsed.file);
  if (!folder) return true;
  own.findings.files.add(join(folder, 'package.json'));
  for (const receiver of receivers(own, sinks)) embedNamedInSettings(own, node, receiver, folder);
  return true;
}
