import english from '@tesseract.js-data/eng';
import { createWorker } from 'tesseract.js';

// A grey-scale picture of the letters HI, in strokes ten pixels wide.
const rows = ['         ', ' # # ### ', ' # #  #  ', ' ###  #  ', ' # #  #  ', ' # # ### ', '         '];
const pixels = rows.flatMap((row) =>
  Array(10).fill([...row].flatMap((cell) => Array(10).fill(cell === '#' ? 0 : 255))),
);
const picture = Buffer.concat([Buffer.from('P5 90 70 255\n'), Buffer.from(pixels.flat())]);
const worker = await createWorker('eng', 1, { langPath: english.langPath, cacheMethod: 'none' });
const { data } = await worker.recognize(picture);
console.log(JSON.stringify(data.text), data.confidence);
await worker.terminate();
