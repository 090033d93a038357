import { dirname, join } from 'node:path';
import { HOLE } from '../../project/path-patterns.js';
import { isRelative } from '../../project/resolver.js';
import { typeInOptions } from '../file-imports.js';
import type { Load, LoadKind } from '../scan.js';
import type { ParsedFile } from '../syntax/parsed-file.js';
import {
  type Call,
  childrenOf,
  isCall,
  isImportMeta,
  isInsideBranch,
  isInsideTry,
  isMember,
  isString,
  keyOf,
  type Node,
  parentOf,
  startOf,
  stringOf,
  unwrap,
} from '../syntax/syntax.js';

/** A load by a name that the code works out. */
export interface ComputedLoad {
  /** What is known of the name, with holes. It is absolute if it starts from the file's own place. */
  text: string;
  kind: LoadKind;
  offset: number;
  isOptional: boolean;
  /** Its `type` attribute. */
  type?: string;
  /** The name comes from an argument, the environment or the working folder. */
  isEndUsers: boolean;
  /** The strings that go into the name. */
  strings: string[];
}

export interface OwnLoads {
  loads: Load[];
  computed: ComputedLoad[];
  /** It has computed loads, or hands its loader to other code. */
  computesLoads: boolean;
}

const MOST_TRACED_NODES = 300;
const FROM_OUTSIDE = /^(argv|env|cwd|homedir|tmpdir|resolve|parseArgs|opts)$/;

function kindOf(parsed: ParsedFile, call: Node): LoadKind | undefined {
  if (!isCall(call)) return call.type === 'ImportExpression' ? 'import()' : undefined;
  const callee = unwrap(call.callee);
  if (parsed.isRequire(callee)) return 'require';
  if (!isMember(callee) || keyOf(callee) !== 'resolve') return;
  if (isImportMeta(callee.object)) return 'import.meta.resolve';
  return parsed.isRequire(callee.object) ? 'require.resolve' : undefined;
}

/** A call of `__require = ((x) => typeof require !== 'undefined' ? require : x)(…)`, as bundlers write it. */
function callsShim(parsed: ParsedFile, call: Node): boolean {
  const values = isCall(call) ? (parsed.scopes.bindingOf(unwrap(call.callee))?.values ?? []) : [];
  const makers = values.map(unwrap).flatMap((value) => (isCall(value) ? unwrap(value.callee) : []));
  return makers.some((maker) => maker.type === 'ArrowFunctionExpression' && parsed.isRequire(maker.body));
}

/** Whether `require` is used here in a way that is followed, or that loads nothing. */
function isTame(parsed: ParsedFile, node: Node): boolean {
  const parent = parentOf(node);
  if (parsed.isRequire(parent) || parsed.scopes.bindingOf(node)?.id === node) return true;
  if (isCall(parent)) return parent.callee === node;
  if (isMember(parent)) {
    const outer = parentOf(parent);
    if (keyOf(parent) === 'main') return keyOf(outer) !== 'require';
    return keyOf(parent) === 'resolve' && isCall(outer) && outer.callee === parent;
  }
  if (parent.type === 'AssignmentExpression') return !!parsed.scopes.bindingOf(parent.left);
  if (parent.type === 'VariableDeclarator') return parent.id.type === 'Identifier' && !parsed.isExported(parent.id);
  return /^(Unary|Binary|Logical|Conditional)Expression$|^IfStatement$/.test(parent.type);
}

/** Whether the node lets code load what we cannot see. */
function handsLoaderOn(parsed: ParsedFile, node: Node): boolean {
  if (parsed.isRequire(node)) return !isTame(parsed, node);
  const parent = parentOf(node);
  if (parsed.scopes.isGlobal(node, 'module')) {
    if (!isMember(parent)) return isCall(parent) || parent.type === 'Property';
    return keyOf(parent) === 'parent'
      ? isMember(parentOf(parent))
      : /^(paths|children|constructor)$/.test(`${keyOf(parent)}`);
  }
  if (!isCall(node)) return false;
  const name = parsed.scopes.nameOf(node.callee);
  const hasHiddenImport = (): boolean => /\bimport\s*\(/.test(parsed.evaluate(node.arguments.at(-1)).text);
  return name === 'createRequire' || name === 'dlopen' || (/^(eval|\w*Function)$/.test(name) && hasHiddenImport());
}

/** Follows a name back through variables and loops. */
function trace(parsed: ParsedFile, name: Node | undefined): Pick<ComputedLoad, 'isEndUsers' | 'strings'> {
  const slice = new Set(name ? [name] : []);
  const found = { isEndUsers: false, strings: [] as string[] };
  for (const node of slice) {
    if (slice.size > MOST_TRACED_NODES) break;
    const binding = parsed.scopes.bindingOf(node);
    const isOutside = FROM_OUTSIDE.test(parsed.scopes.nameOf(node)) && !parsed.evaluate(parentOf(node)).form;
    found.isEndUsers ||= isOutside || !!binding?.isParameter;
    if (isString(node)) found.strings.push(node.value);
    const loop = binding && parentOf(parentOf(parentOf(binding.id)));
    const sources = [...(binding?.values ?? []), ...(loop?.type === 'ForOfStatement' ? [loop.right] : [])];
    for (const next of [...childrenOf(node), ...sources]) slice.add(next);
  }
  return found;
}

export function findLoads(parsed: ParsedFile): OwnLoads {
  const loads: Load[] = [];
  const computed: ComputedLoad[] = [];
  for (const call of parsed.nodes) {
    const isByShim = callsShim(parsed, call);
    const kind = isByShim ? 'require' : kindOf(parsed, call);
    if (!kind) continue;
    const name = call.type === 'ImportExpression' ? call.source : (call as Call).arguments[0];
    const isCaught = kind === 'import()' && /^(catch|then)$/.test(`${keyOf(parentOf(call))}`);
    const isOptional = isCaught || isInsideTry(call);
    const { text, form } = parsed.evaluate(name);
    const isWrittenOut = kind === 'import()' ? stringOf(name) !== undefined : !form && !text.includes(HOLE);
    // The scan has those, and such a bundle may name what it never loads.
    if (isWrittenOut && isByShim) continue;
    if (isWrittenOut) loads.push({ specifier: text, kind, isOptional, isConditional: isInsideBranch(call) });
    else {
      const located = !form && isRelative(text) ? join(dirname(parsed.file), text) : text;
      computed.push({
        text: located,
        kind,
        offset: startOf(call),
        isOptional,
        type: typeInOptions(parsed.textOf(call)),
        ...trace(parsed, name),
      });
    }
  }
  // One that must succeed goes first, so that it wins over an optional one of the same name.
  loads.sort(
    (a, b) => Number(a.isOptional) - Number(b.isOptional) || Number(a.isConditional) - Number(b.isConditional),
  );
  const computesLoads = computed.length > 0 || parsed.nodes.some((node) => handsLoaderOn(parsed, node));
  return { loads, computed, computesLoads };
}
