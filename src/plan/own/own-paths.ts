import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { Site } from '../../analysis/find-sites.js';
import { isRelative } from '../../analysis/specifiers.js';
import { type Call, isCall, isImportMeta, isMember, type Node, parentOf } from '../../analysis/syntax/syntax.js';
import { sinksOf } from '../../analysis/uses.js';
import { HERE } from '../../link/rewrite-locations.js';
import {
  asPattern,
  CODE_FILE,
  HOLE,
  isFolder,
  isWithin,
  patternMatcher,
  TYPESCRIPT_FILE,
} from '../../project/path-patterns.js';
import { resolveRelative } from '../../project/resolve-relative.js';
import { inspectsCaller } from '../carried-package.js';
import { filesUnderBase } from './based-names.js';
import { embedHandedOn, filesNamedBy } from './named-files.js';
import { type OwnFile, WRITTEN } from './own-file.js';
import { embedForLookup } from './package-lookups.js';

function moveIntoTree(own: OwnFile, { base, node }: Site, through?: 'runnable' | 'orBeside'): void {
  // The system follows `folder/..` only if the folder exists.
  own.findings.folders.add(isFolder(base.text) ? asPattern(base.text) : own.folder);
  own.rewriter.replace(base.node, own.inTree(base));
  if (through) own.rewriter.wrap(node, `${HERE}.${through}`);
}

/** A package's file that is run needs the rest of its package, and its real place if it is reached by a link. */
function carriesPackageOf(own: OwnFile, file: string): boolean {
  const real = realpathSync.native(file);
  const owner = real.includes('/node_modules/') ? own.plan.project.packageOf(real) : undefined;
  if (!owner) return false;
  own.findings.carry.push({ package: owner, reason: `${own.plan.project.pathOf(own.parsed.file)} runs a file of it` });
  if (real !== file) own.findings.links.set(file, real);
  return true;
}

function embed(own: OwnFile, site: Site, pattern: string, named: string[]): void {
  const { use } = site;
  const files = use === 'run' && !isFolder(pattern) ? named.filter((file) => !carriesPackageOf(own, file)) : named;
  const isComputed = pattern.includes(HOLE);
  // Node cannot run TypeScript as it is, so a single such file that is handed on is taken for a script too.
  const isRun = (file: string): boolean =>
    use === 'run' || (use === 'other' && !isComputed && TYPESCRIPT_FILE.test(file));
  const scripts = isFolder(pattern) ? [] : files.filter((file) => CODE_FILE.test(file) && isRun(file));
  const rest = files.filter((file) => !scripts.includes(file));
  for (const script of scripts) own.findings.entries.add(script);
  if (use === 'run' || use === 'other') embedHandedOn(own, rest);
  else if (use === 'probe' && isFolder(pattern)) own.findings.folders.add(pattern);
  else for (const file of rest) own.findings.files.add(file);
  // A path that still has wildcards at run time names no file yet, so it cannot be checked there.
  const isCheckable = isComputed && pattern === site.text.replace(/\/$/, '');
  moveIntoTree(own, site, scripts.length > 0 ? 'runnable' : isCheckable ? 'orBeside' : undefined);
}

function applyToSite(own: OwnFile, site: Site): void {
  const { use, node, sinks } = site;
  const pattern = asPattern(site.text);
  const isOwnFile = pattern === own.parsed.file;
  const isOwnFolder = pattern === own.folder || (isWithin(own.folder, pattern) && own.isTooWide(pattern));
  const based = isOwnFolder && (use === 'read' || use === 'other') ? filesUnderBase(own, site, pattern) : [];
  const isLookup = (isOwnFile || isOwnFolder) && use !== 'run' && use !== 'read' && embedForLookup(own, node, sinks);
  own.listed.push(...based);
  if (based.length > 0) return embed(own, site, pattern, based);
  if (isLookup) return moveIntoTree(own, site);
  if (isOwnFile && use === 'other') return;
  const matcher = patternMatcher(pattern, '.*');
  const included = own.plan.rules.includedFiles.filter((file) => matcher.test(file));
  const named = isOwnFolder && use !== 'read' ? [] : filesNamedBy(own, site, pattern);
  if (named.length + included.length > 0) embed(own, site, pattern, [...new Set([...named, ...included])]);
}

/** `require.resolve` would look for a file that is bundled or not there yet, so it gives the place outright. */
function resolveBeside(own: OwnFile, { base }: Site): void {
  const { node } = base;
  if (!isCall(node) || !isMember(node.callee) || !own.parsed.isRequire(node.callee.object)) return;
  own.rewriter.replace(base.node, `${HERE}.beside(${JSON.stringify(relative(own.folder, base.text))})`);
}

function noteWrite(own: OwnFile, text: string): void {
  const pattern = asPattern(text);
  own.findings.written.set(pattern, own.folder);
  if (!pattern.includes(HOLE) && !own.isTooWide(pattern)) own.leave(pattern, WRITTEN);
}

/** A relative path starts from the current folder, which unbundled was most likely the project's. */
function applyToRelativePath(own: OwnFile, call: Call): void {
  const { project } = own.plan;
  const name = own.parsed.scopes.nameOf(call.callee);
  const [argument] = call.arguments;
  const { text, form } = own.parsed.evaluate(argument);
  if (!argument || form || text.startsWith('/') || text.includes(HOLE)) return;
  if (/^(write|append)File/.test(name)) own.findings.written.set(project.fileAt(text), project.folder);
  if (!/^(Worker|fork)$/.test(name) || !(isRelative(text) || CODE_FILE.test(text))) return;
  const starter = own.packageCalledBy(call);
  // A package's own Worker may take the name from its caller's folder instead, and then wants no absolute one.
  const isFromCaller = !!starter && inspectsCaller(own.plan, starter);
  const folders = isFromCaller ? [own.folder] : [project.folder, own.folder];
  const file = folders.map((folder) => resolveRelative(resolve(folder, text))).find(Boolean);
  if (!file || own.reasonToLeave(file)) return;
  own.findings.entries.add(file);
  const built = `${HERE}.runnable(${own.inTree({ text: file, form: 'path' })})`;
  own.rewriter.replace(argument, isFromCaller ? `${HERE}.fromEntry(${built})` : built);
}

function applyToBareMeta(own: OwnFile, node: Node): void {
  const parent = parentOf(node);
  if (isMember(parent) || (parent.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern')) return;
  const path = JSON.stringify(own.plan.project.pathOf(own.parsed.file));
  if (embedForLookup(own, node, sinksOf(own.parsed, node)))
    own.rewriter.replace(node, `__polyglot.located.embeddedMeta(${path})`);
  else own.findings.mayCompareArgv = true;
}

/** Embeds what the user's code names and reads, and points those uses alone at the unpacked tree. */
export function applyPathRules(own: OwnFile, sites: Site[]): void {
  const { findings, parsed } = own;
  for (const site of sites) {
    if (site.text === parsed.file)
      findings.mayCompareArgv ||= site.use === 'other' || parsed.source.includes('argv[1]');
    if (site.use === 'write') noteWrite(own, site.text);
    resolveBeside(own, site);
  }
  for (const node of parsed.nodes) {
    if (isCall(node)) applyToRelativePath(own, node);
    if (isImportMeta(node)) applyToBareMeta(own, node);
  }
  for (const site of sites) {
    // Another file's location means another folder, so only its place in the tree finds the bundled module.
    if (site.use === 'load' && parsed.scopes.moduleOf(site.base.node) && !isCall(site.base.node)) {
      own.rewriter.replace(site.base.node, own.inTree(site.base));
    } else if (!['write', 'load', 'none'].includes(site.use)) applyToSite(own, site);
  }
}
