import { transformFileSync } from '@swc/core';

console.log(transformFileSync('typed.ts').code);
