import { transformSync } from '@babel/core';
import env from '@babel/preset-env';

const source = 'class A { #b = 1; c = () => this.#b ?? /\\p{Script=Greek}/u; }';
console.log(transformSync(source, { presets: [[env, { targets: 'ie 11' }]] })?.code);
