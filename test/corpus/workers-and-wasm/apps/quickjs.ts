import { getQuickJS } from 'quickjs-emscripten';

console.log((await getQuickJS()).evalCode('[1, 2, 3].map((n) => n * 2)'));
