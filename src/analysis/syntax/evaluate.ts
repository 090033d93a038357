import { dirname, join } from 'node:path';
import { attempt } from '../../project/attempt.js';
import { HOLE } from '../../project/path-patterns.js';
import { resolveRelative } from '../../project/resolve-relative.js';
import type { ParsedFile } from './parsed-file.js';
import type { Binding, Scopes } from './scopes.js';
import {
  type Call,
  isCall,
  isFunction,
  isImportMeta,
  isMember,
  keyOf,
  type Member,
  type Node,
  stringOf,
  unwrap,
} from './syntax.js';

/** A place on disk, held as a path, as the text of a file: URL, or as a URL object. */
export interface Location {
  /** Always a path, whatever the form. */
  text: string;
  form: 'path' | 'href' | 'url';
}

export interface Value {
  /** What is known of the string, with HOLE for each part that is not. */
  text: string;
  /** Set when the value derives from a file's own location. */
  form?: Location['form'];
  /** The innermost expression that the location enters by, and its value. Replacing it moves the whole. */
  base?: Location & { node: Node };
}

const UNKNOWN: Value = { text: HOLE };
const META_FORMS: Record<string, Location['form']> = { url: 'href', filename: 'path', dirname: 'path' };

function concatenate(parts: Value[]): Value {
  const [first = UNKNOWN, second] = parts.filter((part) => part.text !== '');
  const text = parts
    .map((part) => part.text)
    .join('')
    .replace(/\0+/g, HOLE)
    .slice(0, 1000);
  if (first.text === 'file://' && second?.form === 'path') return { ...second, text: text.slice(7), form: 'href' };
  return first.form ? { ...first, text: join(text), form: first.form === 'path' ? 'path' : 'href' } : { text };
}

/** Works out the strings and paths that expressions in one file stand for, as far as they can be known. */
export class Evaluator {
  private readonly file: string;
  private readonly scopes: Scopes;
  private readonly known = new Map<Node, Value>();

  constructor(
    private readonly parsed: ParsedFile,
    /** Locations that the user's other files export, by name. */
    private readonly exported: ReadonlyMap<string, Location>,
    private readonly parameters = new Map<Binding, Value>(),
  ) {
    this.file = parsed.file;
    this.scopes = parsed.scopes;
  }

  evaluate(node: Node | undefined): Value {
    if (!node) return UNKNOWN;
    if (!this.known.has(node)) {
      // Entered first, so that a name defined by itself ends.
      this.known.set(node, UNKNOWN);
      this.known.set(node, this.compute(unwrap(node)));
    }
    return this.known.get(node) as Value;
  }

  /** Makes `node` the base. A computed location gets none: it is judged once, where it is built. */
  private rebase(node: Node, value: Location | Value | undefined): Value {
    if (!value?.form) return value ?? UNKNOWN;
    if (value.text.includes(HOLE)) return { text: value.text, form: value.form };
    return { text: value.text, form: value.form, base: { node, text: value.text, form: value.form } };
  }

  /** Takes the value of `source` for `node` if it is a whole location. Other values are too easily changed unseen. */
  private locationOnly(node: Node, source: Node | false | undefined): Value {
    const value = source ? this.evaluate(source) : UNKNOWN;
    return value.base && !value.text.includes(HOLE) ? this.rebase(node, value) : UNKNOWN;
  }

  private metaProperty(node: Node, name = ''): Value {
    const form = META_FORMS[name];
    return form ? this.rebase(node, { text: name === 'dirname' ? dirname(this.file) : this.file, form }) : UNKNOWN;
  }

  private compute(node: Node): Value {
    if (node.type === 'StringLiteral') return { text: node.value };
    if (node.type === 'Identifier') return this.identifier(node);
    if (node.type === 'SpreadElement') return { text: this.evaluate(node.argument).text };
    if (isMember(node)) return this.member(node);
    if (isCall(node)) return this.call(node);
    if (node.type === 'BinaryExpression' && node.operator === '+') {
      return concatenate([this.evaluate(node.left), this.evaluate(node.right)]);
    }
    if (node.type === 'TemplateLiteral') {
      const pieces = node.quasis.map((quasi, at) => [
        { text: quasi.value.cooked ?? '' },
        ...(quasi.tail ? [] : [this.evaluate(node.expressions[at])]),
      ]);
      return concatenate(pieces.flat());
    }
    if (node.type === 'ConditionalExpression' || node.type === 'LogicalExpression') {
      const [one, other] = ('test' in node ? [node.consequent, node.alternate] : [node.left, node.right]).map((side) =>
        this.evaluate(side),
      );
      return one?.text === other?.text && one?.form === other?.form ? this.rebase(node, one) : UNKNOWN;
    }
    return UNKNOWN;
  }

  private identifier(node: Node): Value {
    if (this.scopes.isGlobal(node, '__dirname')) return this.metaProperty(node, 'dirname');
    if (this.scopes.isGlobal(node, '__filename')) return this.metaProperty(node, 'filename');
    const binding = this.scopes.bindingOf(node);
    if (!binding) return UNKNOWN;
    if (binding.isParameter)
      return (
        this.parameters.get(binding) ??
        this.locationOnly(node, binding.values.length === 0 && this.scopes.soleArgumentOf(binding))
      );
    if (!binding.property) return this.rebase(node, this.evaluate(this.scopes.constantOf(node)));
    if (binding.values[0] && isImportMeta(binding.values[0])) return this.metaProperty(node, binding.property);
    return this.importedLocation(node, binding.property);
  }

  private importedLocation(node: Node, name = ''): Value {
    const location = this.exported.get(name);
    const from = location && this.scopes.moduleOf(node);
    return from && !/^(node:)?(path|url|fs|os)\b/.test(from) ? this.rebase(node, location) : UNKNOWN;
  }

  private member(node: Member): Value {
    const key = keyOf(node);
    if (isImportMeta(unwrap(node.object))) return this.metaProperty(node, key);
    if (this.scopes.isGlobal(node.object, 'module')) return this.metaProperty(node, key === 'path' ? 'dirname' : key);
    if (key === 'sep') return { text: '/' };
    const object = this.evaluate(node.object);
    if (object.form && (key === 'href' || key === 'toString'))
      return { ...object, form: object.form === 'path' ? 'path' : 'href' };
    if (object.form === 'url' && key === 'pathname') return { ...object, form: 'path' };
    const imported = this.importedLocation(node, key);
    return imported.form ? imported : this.locationOnly(node, this.parsed.soleValueOf(node));
  }

  private call(node: Call): Value {
    const callee = unwrap(node.callee);
    const name = this.scopes.nameOf(callee);
    if (isMember(callee) && name === 'toString') return this.evaluate(callee);
    if (
      isMember(callee) &&
      name === 'resolve' &&
      (this.parsed.isRequire(callee.object) || isImportMeta(callee.object))
    ) {
      const specifier = stringOf(node.arguments[0]) ?? '';
      if (!/^\.\.?(\/|$)/.test(specifier) || node.arguments.length > 1) return UNKNOWN;
      const text = resolveRelative(join(dirname(this.file), specifier)) ?? join(dirname(this.file), specifier);
      return this.rebase(node, { text, form: isImportMeta(callee.object) ? 'href' : 'path' });
    }
    const helper = this.scopes.constantOf(callee);
    if (helper && isFunction(helper)) return this.throughHelper(node, helper);
    if (
      !/^(join|resolve|normalize|dirname|fileURLToPath|pathToFileURL|realpathSync|String|decodeURI(Component)?|URL)$/.test(
        name,
      )
    )
      return UNKNOWN;

    const args = node.arguments.map((argument) => this.evaluate(argument));
    const [first = UNKNOWN, second] = args;
    if (name === 'URL' && second?.form) {
      if (first.form || /^(\/|\w+:)/.test(first.text)) return UNKNOWN;
      const relative = attempt(() => decodeURIComponent(first.text)) ?? first.text;
      const folder = second.text.endsWith('/') ? second.text : dirname(second.text);
      return { ...second, text: join(folder, relative, /(^|\/)\.\.?$/.test(relative) ? '/' : ''), form: 'url' };
    }
    if (!first.form) return UNKNOWN;
    if (name === 'URL' || name === 'pathToFileURL') return { ...first, form: 'url' };
    if (name === 'fileURLToPath') return { ...first, form: 'path' };
    if (name === 'dirname') return { ...first, text: dirname(first.text) };
    if (name === 'resolve' && args.slice(1).some((argument) => argument.text.startsWith('/'))) return UNKNOWN;
    if (name === 'join' || name === 'resolve')
      return { ...first, text: join(...args.map((argument) => argument.text)) };
    return { ...first, form: first.form === 'url' ? 'href' : first.form };
  }

  /** Follows a one-expression helper such as `(name) => join(__dirname, name)` when the result is wholly known. */
  private throughHelper(call: Call, helper: Node & { params: Node[]; body: Node }): Value {
    const only =
      helper.body.type === 'BlockStatement' ? helper.body.body.length === 1 && helper.body.body[0] : helper.body;
    const result = only && (only.type === 'ReturnStatement' ? only.argument : only);
    if (!result || !this.evaluate(result).form) return UNKNOWN;
    const parameters = new Map<Binding, Value>();
    helper.params.forEach((parameter, at) => {
      const isRest = parameter.type === 'RestElement';
      const binding = this.scopes.bindingOf(isRest ? parameter.argument : parameter);
      const texts = call.arguments
        .slice(at, isRest ? undefined : at + 1)
        .map((argument) => this.evaluate(argument).text);
      if (binding && texts.length > 0) parameters.set(binding, { text: texts.join('/') });
    });
    const value = new Evaluator(this.parsed, this.exported, parameters).evaluate(result);
    return value.form && !value.text.includes(HOLE) ? this.rebase(call, value) : UNKNOWN;
  }
}
