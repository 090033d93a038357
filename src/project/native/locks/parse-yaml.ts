import { createRequire } from 'node:module';
import type * as library from 'yaml';

/** Gives the last document, since pnpm may put one about itself first. Every value stays text. */
export function parseYaml<Shape>(text: string): Partial<Shape> {
  const { parseAllDocuments }: typeof library = createRequire(import.meta.url)('yaml');
  // The check for repeated keys takes quadratic time.
  const documents = [...parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false })];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throw error;
  return documents.at(-1)?.toJS() || {};
}
