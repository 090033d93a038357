// Writes the calls by which generated code reaches the runtime.
import { type CoreLinker, LINKER_NAME, type Linker, type ScriptLinker } from '../contract/linker.js';

type Calls = Linker & Omit<ScriptLinker, 'meta'>;

const CORE: Record<keyof CoreLinker, true> = { require: true, commonjs: true, namespace: true };

/** JavaScript to put in as it is. */
export class Code {
  constructor(readonly text: string) {}
}

type Written<Parameters> = { [At in keyof Parameters]: Parameters[At] | Code };

export const literal = (value: unknown): string => (value instanceof Code ? value.text : `${JSON.stringify(value)}`);

export function call<Name extends keyof Calls>(name: Name, ...args: Written<Parameters<Calls[Name]>>): string {
  const given = (args as unknown[]).slice(0, (args as unknown[]).findLastIndex((each) => each !== undefined) + 1);
  return `${LINKER_NAME}.${name}(${given.map(literal).join(', ')})`;
}

/** A call that gives `undefined` where there is no runtime: in a script that something unknown has started. */
export function callIfPresent<Name extends keyof Linker>(
  name: Name,
  ...args: Written<Parameters<Calls[Name]>>
): string {
  return `globalThis.${call<Name>(name, ...args).replace('.', '?.')}`;
}

/** A function that changes nothing where there is no runtime, as in code that is sent elsewhere as text. It begins
 * with a word, since a bracket at the start of a statement would continue the one before. */
export const filterIfPresent = (name: 'locate' | 'handOver' | 'asEntry'): string =>
  `Object(globalThis.${LINKER_NAME}?.${name} ?? ((same) => same))`;

export function usesPlaces(code: string): boolean {
  const calls = code.matchAll(new RegExp(`\\b${LINKER_NAME}\\??\\.(\\w+)`, 'g'));
  return [...calls].some(([, name = '']) => !Object.hasOwn(CORE, name));
}
