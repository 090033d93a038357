export { type BuildResult, build } from './build.js';
export type { Settings } from './executable/format/manifest.js';
export { type Inspection, type InspectOptions, inspect } from './inspect.js';
export type { BuildOptions } from './options/build-options.js';
export { type ErrorKind, PolyglotError, type Position } from './options/polyglot-error.js';
export type { EmbeddedFile, EmbeddedPackage } from './plan/contents.js';
export type { BesideFile, Warning } from './plan/types.js';
