import { readFileSync } from 'node:fs';
import { Resvg } from '@resvg/resvg-js';

const image = new Resvg(readFileSync('logo.svg'), { font: { loadSystemFonts: false } }).render();
console.log(image.width, image.asPng().length);
