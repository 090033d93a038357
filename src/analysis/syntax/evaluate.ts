import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { HOLE } from '../../project/path-patterns.js';
import type { Scopes } from './scopes.js';
import {
  type Call,
  isCall,
  isImportMeta,
  isMember,
  isString,
  keyOf,
  type Member,
  type Node,
  unwrap,
} from './syntax.js';

export interface Value {
  /** What is known of the string, with HOLE for each part that is not. For a URL, its path. */
  text: string;
  /** Set when the value derives from the file's own place. */
  form?: 'path' | 'url';
}

const UNKNOWN: Value = { text: HOLE };
const LONGEST_TEXT = 1000;
const KEEPS_PLACE = /^(normalize|realpathSync|String|decodeURI(Component)?)$/;

function concatenate(parts: Value[]): Value {
  const [first = UNKNOWN, second] = parts.filter((part) => part.text !== '');
  const whole = parts.map((part) => part.text).join('');
  const text = whole.replace(/\0+/g, HOLE).slice(0, LONGEST_TEXT);
  if (first.text === 'file://' && second?.form) return { text: join(text.slice(first.text.length)), form: 'url' };
  return first.form ? { text: join(text), form: first.form } : { text };
}

function resolveUrl(name: Value, base: Value): Value {
  if (name.form || /^(\/|\w+:)/.test(name.text)) return UNKNOWN;
  const relative = attempt(() => decodeURIComponent(name.text)) ?? name.text;
  const folder = base.text.endsWith('/') ? base.text : dirname(base.text);
  return { text: join(folder, relative, /(^|\/)\.\.?$/.test(relative) ? '/' : ''), form: 'url' };
}

/** Works out the strings and paths that expressions in one file stand for, as far as that is plain to see. */
export class Evaluator {
  private readonly known = new Map<Node, Value>();

  constructor(
    private readonly file: string,
    private readonly scopes: Scopes,
  ) {}

  evaluate(node: Node | undefined): Value {
    if (!node) return UNKNOWN;
    if (!this.known.has(node)) {
      // Entered first, so that a name defined by itself ends.
      this.known.set(node, UNKNOWN);
      this.known.set(node, this.compute(unwrap(node)));
    }
    return this.known.get(node) as Value;
  }

  private place(name: string | undefined): Value {
    if (name === 'url') return { text: this.file, form: 'url' };
    if (name === 'filename') return { text: this.file, form: 'path' };
    return name === 'dirname' || name === 'path' ? { text: dirname(this.file), form: 'path' } : UNKNOWN;
  }

  private compute(node: Node): Value {
    if (isString(node)) return { text: node.value };
    if (node.type === 'Identifier') return this.identifier(node);
    if (isMember(node)) return this.member(node);
    if (isCall(node)) return this.call(node);
    if (node.type === 'BinaryExpression' && node.operator === '+') {
      return concatenate([this.evaluate(node.left), this.evaluate(node.right)]);
    }
    if (node.type !== 'TemplateLiteral') return UNKNOWN;
    const pieces = node.quasis.map((quasi, at) => [
      { text: quasi.value.cooked ?? '' },
      ...(quasi.tail ? [] : [this.evaluate(node.expressions[at])]),
    ]);
    return concatenate(pieces.flat());
  }

  private identifier(node: Node): Value {
    if (this.scopes.isGlobal(node, '__dirname')) return this.place('dirname');
    if (this.scopes.isGlobal(node, '__filename')) return this.place('filename');
    const { property, values: [value] = [] } = this.scopes.bindingOf(node) ?? {};
    if (property) return value && isImportMeta(value) ? this.place(property) : UNKNOWN;
    return this.evaluate(this.scopes.constantOf(node));
  }

  private member(node: Member): Value {
    const key = keyOf(node);
    if (isImportMeta(unwrap(node.object)) || this.scopes.isGlobal(node.object, 'module')) return this.place(key);
    if (key === 'sep') return { text: '/' };
    const object = this.evaluate(node.object);
    if (object.form && (key === 'href' || key === 'toString')) return object;
    return object.form === 'url' && key === 'pathname' ? { ...object, form: 'path' } : UNKNOWN;
  }

  private call(node: Call): Value {
    const name = this.scopes.nameOf(node.callee);
    if (name === 'toString') return this.evaluate(node.callee);
    const args = node.arguments.map((argument) => this.evaluate(argument));
    const [first = UNKNOWN, second] = args;
    if (name === 'URL' && second?.form) return resolveUrl(first, second);
    if (!first.form) return UNKNOWN;
    if (name === 'URL' || name === 'pathToFileURL') return { ...first, form: 'url' };
    if (name === 'fileURLToPath') return { ...first, form: 'path' };
    if (name === 'dirname') return { ...first, text: dirname(first.text) };
    if (name === 'resolve' && args.slice(1).some((argument) => argument.text.startsWith('/'))) return UNKNOWN;
    if (name === 'join' || name === 'resolve')
      return { ...first, text: join(...args.map((argument) => argument.text)) };
    return KEEPS_PLACE.test(name) ? first : UNKNOWN;
  }
}
