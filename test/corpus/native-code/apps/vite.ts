import { build } from 'vite';

const lib = { entry: 'main.js', formats: ['es' as const], fileName: 'out' };
const results = await build({ logLevel: 'silent', build: { write: false, lib } });
for (const result of [results].flat()) if ('output' in result) console.log(result.output[0].code);
