import { fileURLToPath, pathToFileURL } from 'node:url';

/** A path, the text of a file: URL, or a URL object. */
export type Location = string | URL;

const isFileUrl = (value: Location): boolean => value instanceof URL || `${value}`.startsWith('file:');

export const toPath = (value: Location): string => (isFileUrl(value) ? fileURLToPath(value) : `${value}`);

export function inFormOf(original: Location, path: string): Location {
  if (original instanceof URL) return pathToFileURL(path);
  return isFileUrl(original) ? pathToFileURL(path).href : path;
}
