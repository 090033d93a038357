export { type BuildResult, build } from './build.js';
export type { Settings } from './contract/manifest.js';
export type { CarriedNodeSummary } from './executable/describe.js';
export { type Inspection, type InspectOptions, inspect } from './inspect.js';
export type { BuildOptions } from './options/build-options.js';
export { type ErrorKind, PolyglotError, type Position, type Warning } from './options/polyglot-error.js';
export type { BesideFile, EmbeddedFile, EmbeddedPackage } from './plan/contents/contents.js';
