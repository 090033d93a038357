import { createRequire } from 'node:module';
import type * as api from 'esbuild';
import type { BundleOptions } from '../plan/types.js';

// `import` would first scan esbuild's source for its export names, which takes longer than a small build.
export const esbuild: typeof api = createRequire(import.meta.url)('esbuild');

export function sharedOptions({ node, define }: BundleOptions) {
  return {
    target: `node${node.major}.${node.minor}`,
    define,
    legalComments: 'inline',
    sourcesContent: false,
    logLevel: 'silent',
  } as const;
}
