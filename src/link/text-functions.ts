// Whether code may make a function from text without naming `Function`. A false sign costs a few microseconds a start.
import type { Start } from '../contract/start.js';
import { escapeRegExp } from '../project/path-patterns.js';

/** How far before `.constructor` or `Function` the rest of such an expression may begin. */
const REACH = 80;
/** (async () => {}).constructor, or Object.getPrototypeOf(sample).constructor */
const OF_A_SAMPLE = /(\}[\s)]*|\basync\b.*|[pP]roto\w*\([\w$]+\))\.constructor$/s;
/** const Make = Function, or const Make = (() => {}).constructor */
const HELD =
  /([\w$]+) ?= ?((global(This)?\.)?Function|(Object\.getPrototypeOf)?\(+(function ?\(\)|\)? ?=>) ?\{\s*\}\)+\.constructor)$/;
/** globalThis.Function(text), (function () {}).constructor(text) or Reflect.construct(Function, texts) */
const CALLED_ASIDE = /^(global(This)?\.Function|\}\)+\.constructor)\((?!["'][^"']*["']\))|^construct\(Function,/;

function signsIn(code: string): Pick<Start, 'makesFunctions' | 'renamesFunction'> {
  // Text that is written out and holds no `import` is harmless: Make('return this')
  const isCalled = (name: string): boolean =>
    new RegExp(`(?<![\\w$])${escapeRegExp(name)}\\((?!["'](?![^\\n]*import)[^,\\n]*[+)])`).test(code);
  let [makesFunctions, renamesFunction] = [false, false];
  for (const { 0: word, index } of code.matchAll(/\.constructor\b(?!\.)|\bFunction\b(?![.'"])/g)) {
    const end = index + word.length;
    const before = code.slice(Math.max(end - REACH, 0), end);
    const name = code[end] === '(' ? undefined : HELD.exec(before)?.[1];
    const lead = /(global(This)?\.|construct\()Function$|\}\)+\.constructor$/.exec(before)?.[0];
    renamesFunction ||=
      (!!name && isCalled(name)) || (!!lead && CALLED_ASIDE.test(lead + code.slice(end, end + REACH)));
    makesFunctions ||= OF_A_SAMPLE.test(before);
  }
  return { makesFunctions, renamesFunction };
}

export function findFunctionMakers(codes: string[]): Pick<Start, 'makesFunctions' | 'renamesFunction'> {
  const signs = codes.map(signsIn);
  const renamesFunction = signs.some((each) => each.renamesFunction) || undefined;
  return {
    makesFunctions: renamesFunction ?? (signs.some((each) => each.makesFunctions) || undefined),
    renamesFunction,
  };
}
