// The file in the tree stays an ES module. The build gives changes to it, and the first run makes them.

export type Change = [start: number, end: number, text: string];

/** The `scripts` section: for each module's path from the project's folder, a first line and changes in order. */
export type Recipes = Record<string, Recipe>;
export type Recipe = [firstLine: string, changes: Change[]];

/** What the offsets of changes count in. */
export const asSource = (text: string): string => text.replace(/^\uFEFF/, '').replace(/^#!/, '//');

/** Gives an expression for a generator, which links the module before its `yield` and runs it after. */
export function applyRecipe(source: string, [firstLine, changes]: Recipe): string {
  let script = `${firstLine}\n`;
  let done = 0;
  for (const [start, end, text] of changes) {
    script += source.slice(done, start) + text;
    done = end;
  }
  return `${script}${source.slice(done)}\n})`;
}
