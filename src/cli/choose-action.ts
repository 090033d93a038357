import { usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';

export function chooseAction<Action>(command: string, name: string, actions: Record<string, Action>): Action {
  if (Object.hasOwn(actions, name)) return actions[name] as Action;
  const names = Object.keys(actions);
  throw usageError(`unknown command ${command} ${name}.${suggest(name, names)} Use one of: ${names.join(', ')}.`);
}
