import { readFile } from 'node:fs/promises';
import satori from 'satori';

const data = await readFile(new URL(import.meta.resolve('@fontsource/inter/files/inter-latin-400-normal.woff')));
const options = { width: 90, height: 30, fonts: [{ name: 'Inter', data }] };
console.log(await satori({ type: 'div', props: { children: 'Hi' } }, options));
