// Puts a rule in front of one of Node's functions, whichever way that gives its result.
import { attempt } from '../../contract/attempt.js';
import { guardState, unguarded } from '../disk/disk.js';
import type { Sequel } from './writes.js';

export type Call = (...args: unknown[]) => unknown;
type Form = 'sync' | 'callback' | 'promise';
/** Changes the arguments of a call, or gives a function to call in its place. */
export type Rule = (args: unknown[], form: Form) => (() => unknown) | undefined;

const PROMISED = Symbol.for('nodejs.util.promisify.custom');

/** `pending` is where a rule leaves what must follow the call. */
export function wrapCall(original: Call, rule: Rule, form: Form, pending: Sequel[]): Call {
  function call(this: unknown, ...args: unknown[]): unknown {
    if (guardState.isSuspended) return original.apply(this, args);
    let instead: ReturnType<Rule>;
    try {
      instead = unguarded(() => rule(args, form));
    } catch (error) {
      instead = () => {
        throw error;
      };
    }
    if (!instead && pending.length === 0) return original.apply(this, args);

    const sequels = pending.splice(0);
    const conclude = (hasSucceeded: boolean): void => {
      for (const sequel of sequels) attempt(() => unguarded(() => sequel(hasSucceeded)));
    };
    const callback = form === 'callback' && typeof args.at(-1) === 'function' && (args.pop() as Call);
    const answer = (error: unknown, ...results: unknown[]): void => {
      conclude(!error);
      if (callback) callback(error, ...results);
    };
    const act = instead ?? (() => original.apply(this, callback ? [...args, answer] : args));
    if (callback && !instead) return act();
    if (callback) {
      const outcome = new Promise((settle) => settle(act()));
      return void outcome.then(
        (result) => process.nextTick(answer, null, result),
        (error) => process.nextTick(answer, error),
      );
    }
    let hasSucceeded = false;
    if (form === 'promise') {
      const outcome = new Promise((settle) => settle(act()));
      outcome.then(
        () => conclude(true),
        () => conclude(false),
      );
      return outcome.then((result) => result);
    }
    try {
      const result = act();
      hasSucceeded = true;
      return result;
    } finally {
      conclude(hasSucceeded);
    }
  }

  // realpath.native, and what util.promisify(exists) gives, which has itself as its own promised form.
  const variants = (
    [
      ['native', form],
      [PROMISED, 'promise'],
    ] as const
  ).filter(([key]) => (Reflect.get(original, key) ?? original) !== original);
  // Far quicker to make than a function with the same properties.
  if (variants.length === 0) return new Proxy(original, { apply: (_, self, args) => call.apply(self, args) });
  const { prototype: _, ...properties }: Record<string | symbol, PropertyDescriptor> =
    Object.getOwnPropertyDescriptors(original);
  for (const [key, variantForm] of variants)
    properties[key] = { ...properties[key], value: wrapCall(Reflect.get(original, key), rule, variantForm, pending) };
  return Object.defineProperties(call, properties);
}
