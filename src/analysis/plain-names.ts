import { isBuiltin } from 'node:module';
import type MagicString from 'magic-string';
import { endOf, type Node, parentOf, startOf, stringOf } from './syntax/syntax.js';

/** The name that a function or class has without help. */
function naturalName(target: Node, call: Node): string | undefined {
  if (target.type === 'Identifier') return target.name;
  const named = target.type === 'ThisExpression' ? parentOf(parentOf(parentOf(parentOf(call)))) : target;
  if ('id' in named && named.id?.type === 'Identifier') return named.id.name;
  const holder = parentOf(named === target ? call : named);
  const name =
    holder.type === 'VariableDeclarator'
      ? holder.id
      : 'left' in holder
        ? holder.left
        : 'key' in holder
          ? holder.key
          : undefined;
  return name?.type === 'Identifier' && !('computed' in holder && holder.computed) ? name.name : undefined;
}

/**
 * esbuild keeps names by calling a helper after every function, which slows hot code and breaks functions that are
 * sent elsewhere as text. This drops the calls that change nothing and spells out the rest.
 */
export function usePlainNames(nodes: Node[], edited: MagicString): void {
  const code = edited.original;
  const hasRequireHelper = code.includes(`'Dynamic require of "' + x`);
  for (const call of nodes) {
    if (call.type !== 'CallExpression' || call.callee.type !== 'Identifier') continue;
    const [target, label] = call.arguments;
    if (call.callee.name === '__require' && hasRequireHelper && isBuiltin(`${stringOf(target)}`)) {
      edited.update(startOf(call.callee), endOf(call.callee), 'require');
    }
    const name = stringOf(label);
    if (call.callee.name !== '__name' || !target || !label || name === undefined) continue;
    if (naturalName(target, call) !== name) {
      edited.update(startOf(call.callee), endOf(call.callee), 'Object.defineProperty');
      edited.update(
        startOf(label),
        endOf(label),
        `"name", { value: ${code.slice(startOf(label), endOf(label))}, configurable: true }`,
      );
    } else if (parentOf(call).type === 'ExpressionStatement')
      edited.remove(startOf(parentOf(call)), endOf(parentOf(call)));
    else {
      const annotation = '/* @__PURE__ */ ';
      edited.remove(
        startOf(call) - (code.endsWith(annotation, startOf(call)) ? annotation.length : 0),
        startOf(target),
      );
      edited.remove(endOf(target), endOf(call));
    }
  }
}
