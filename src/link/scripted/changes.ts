// Turns an ES module's text into a function's. Lines keep their numbers, and what follows `export` its column.
import type * as t from 'oxc-parser';
import { type ModuleShape, UNNAMED_DEFAULT } from '../../analysis/module-shape.js';
import { closest, endOf, isImportMeta, type Node, parentOf, startOf } from '../../analysis/syntax/syntax.js';
import { LINKER_NAME } from '../../contract/linker.js';
import type { Change } from '../../contract/script-source.js';
import { Code, call } from '../calls.js';

const ENDS_IN_SEMICOLON = /^((Expression|Return|Throw)Statement|VariableDeclaration|PropertyDefinition)$/;
/** A function that writes an exported variable may be sent elsewhere as text, where there is no linker. */
const PORTABLE_PUBLISH = `Object(typeof ${LINKER_NAME} == "object" && ${LINKER_NAME}.publish || ((result) => result))`;
const HOLE = '\0';

const publication = (names: string[], result = '0'): string =>
  names.reduce((inner, name) => call('publish', new Code(inner), name, new Code(name)), result);

class Changes {
  /** Where several meet, what closes an inner node goes first, and what opens one last. */
  private readonly ranked: [Change, rank: number][] = [];
  readonly unended = new Set<Node>();

  constructor(readonly source: string) {}

  /** Blanks out a span, and puts `text` at its start. */
  replace(start: number, end: number, text: string): void {
    const blank = this.source.slice(start, end).replace(/./g, ' ');
    this.ranked.push([[start, end, text + blank.replace(new RegExp(`^ {0,${text.length}}`), '')], 1]);
  }

  close(node: Node, text: string, at = endOf(node)): void {
    this.ranked.push([[at, at, text], -startOf(node)]);
  }

  /** The length of what `sign` matches at an offset. It throws if a comment is in the way. */
  lengthOf(sign: RegExp, at: number): number {
    return (sign.exec(this.source.slice(at, at + 200)) as RegExpExecArray)[0].length;
  }

  get all(): Change[] {
    const byPlace = ([[a, aEnd], first]: [Change, number], [[b, bEnd], second]: [Change, number]): number =>
      a - b || first - second || aEnd - bEnd;
    return this.ranked.sort(byPlace).map(([change]) => change);
  }
}

function changeDefaultExport(changes: Changes, statement: t.ExportDefaultDeclaration): void {
  const { declaration } = statement;
  const [start, end] = [startOf(statement), endOf(statement)];
  const afterKeywords = start + changes.lengthOf(/^export\s+default/, start);
  if (declaration.type === 'FunctionDeclaration' || (declaration.type === 'ClassDeclaration' && declaration.id)) {
    changes.replace(start, afterKeywords, ';');
    if (declaration.id) return;
    const at = startOf(declaration) + changes.lengthOf(/^(async\s+)?function[\s*]*(?=\()/, startOf(declaration));
    return changes.replace(at, at, ` ${UNNAMED_DEFAULT}`);
  }
  // As a property's value, a class or function with no name gets the name "default".
  changes.replace(start, afterKeywords, `;const ${UNNAMED_DEFAULT} = { default:`);
  const at = changes.source[end - 1] === ';' ? end - 1 : end;
  changes.close(statement, ` }.default; ${publication([UNNAMED_DEFAULT])};`, at);
}

function changeStatement(changes: Changes, statement: t.Statement): void {
  const start = startOf(statement);
  if (statement.type === 'ExportDefaultDeclaration') changeDefaultExport(changes, statement);
  else if (statement.type === 'ExportNamedDeclaration' && statement.declaration)
    changes.replace(start, start + 'export'.length, ';');
  else if (/^(Import|Export)/.test(statement.type)) changes.replace(start, endOf(statement), ';');
}

/** count++ becomes publish(count++, "count", count). A declared function is published before the module runs. */
function changeWriter(changes: Changes, writer: Node, names: string[]): void {
  const isUnset = writer.type === 'VariableDeclarator' && !writer.init;
  if (writer.type === 'FunctionDeclaration' || isUnset) return;
  if (writer.type === 'ClassDeclaration') return changes.close(writer, `${publication(names)};`);
  if (writer.type === 'VariableDeclarator') changes.close(writer, `, {} = ${publication(names)}`);
  else {
    const [before, after] = publication(names, HOLE).replaceAll(`${LINKER_NAME}.publish`, PORTABLE_PUBLISH).split(HOLE);
    changes.replace(startOf(writer), startOf(writer), `${before}`);
    changes.close(writer, `${after}`);
  }
  // It now ends in a bracket, which a next line that begins with one would continue.
  const statement = closest(writer, (up) => ENDS_IN_SEMICOLON.test(up.type) || endOf(up) !== endOf(writer));
  const isInLoopHead = (parentOf(statement) as t.ForStatement).init === statement;
  if (ENDS_IN_SEMICOLON.test(statement.type) && endOf(statement) === endOf(writer) && !isInLoopHead)
    changes.unended.add(statement);
}

/** Code that `vm` compiles cannot import, so the linker does. `plain` serves a function that is sent elsewhere as text. */
function changeCallee(changes: Changes, callee: Node, name: 'import' | 'Function', plain: string): void {
  const statement = closest(callee, (up) => up.type === 'ExpressionStatement' || startOf(up) !== startOf(callee));
  // A line that began with a bracket would continue the one before.
  const lead = statement.type === 'ExpressionStatement' && startOf(statement) === startOf(callee) ? '0, ' : '';
  const chosen = `(typeof ${LINKER_NAME} == "object" && ${LINKER_NAME}.native?.().${name} || ${plain})`;
  changes.replace(startOf(callee), startOf(callee) + name.length, lead + chosen);
}

export function changesFor(source: string, { nodes, writers, functionMakers }: ModuleShape): Change[] {
  const changes = new Changes(source);
  for (const statement of (nodes[0] as t.Program).body) changeStatement(changes, statement);
  for (const [writer, names] of writers) changeWriter(changes, writer, names);
  // Of all that closes there, this is the last.
  for (const statement of changes.unended) changes.close(nodes[0] as Node, ';', endOf(statement));
  for (const node of nodes) {
    if (node.type === 'ImportExpression')
      changeCallee(changes, node, 'import', '((name, options) => import(name, options))');
    else if (isImportMeta(node)) changes.replace(startOf(node), endOf(node), `${LINKER_NAME}.meta`);
  }
  for (const node of functionMakers) changeCallee(changes, node, 'Function', 'Function');
  return changes.all;
}
