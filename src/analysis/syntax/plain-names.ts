import MagicString from 'magic-string';
import { unlessUnreadable } from './parse.js';
import { endOf, type Node, parentOf, parseNodes, startOf, stringOf } from './syntax.js';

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
  for (const call of nodes) {
    if (call.type !== 'CallExpression' || call.callee.type !== 'Identifier') continue;
    const [target, label] = call.arguments;
    const name = stringOf(label);
    if (call.callee.name !== '__name' || !target || !label || name === undefined) continue;
    if (naturalName(target, call) !== name) {
      edited.update(startOf(call.callee), endOf(call.callee), 'Object.defineProperty');
      edited.update(
        startOf(label),
        endOf(label),
        `"name", { value: ${code.slice(startOf(label), endOf(label))}, configurable: true }`,
      );
    } else if (parentOf(call).type === 'ExpressionStatement') {
      const block = parentOf(parentOf(call));
      const spare = block.type === 'StaticBlock' && block.body.length === 1 ? block : parentOf(call);
      edited.update(startOf(spare), endOf(spare), code.slice(startOf(spare), endOf(spare)).replace(/[^\n]/g, ''));
    } else {
      const annotation = '/* @__PURE__ */ ';
      edited.remove(
        startOf(call) - (code.endsWith(annotation, startOf(call)) ? annotation.length : 0),
        startOf(target),
      );
      edited.remove(endOf(target), endOf(call));
    }
  }
}

/** The helper calls are right, only less plain, so code that is too deeply nested to parse keeps them. */
export function withPlainNames(code: string): string {
  const edited = new MagicString(code);
  usePlainNames(unlessUnreadable(() => parseNodes(code, true)) ?? [], edited);
  return edited.toString();
}
