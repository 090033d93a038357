import { readFileSync } from 'node:fs';

// All compiled code lies directly in dist/, which these paths start from.

export const readTemplate = (name: string): string =>
  readFileSync(new URL(`../templates/${name}.sh`, import.meta.url), 'utf8');

export const readRuntimePart = (name: string): string =>
  readFileSync(new URL(`../dist/runtime/${name}.txt`, import.meta.url), 'utf8');

export const readServerCode = (): string => readFileSync(new URL('../dist/server.txt', import.meta.url), 'utf8');

export const ownVersion = (): string =>
  JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
