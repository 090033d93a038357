import { add } from './lib.js'; console.log(add(1, 2) ?? 0);
