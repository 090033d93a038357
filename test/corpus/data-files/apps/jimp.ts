import { Jimp, loadFont, measureText } from 'jimp';
import { SANS_16_BLACK } from 'jimp/fonts';

const font = await loadFont(SANS_16_BLACK);
const image = new Jimp({ width: 60, height: 20 }).print({ font, x: 0, y: 0, text: 'one' });
console.log(measureText(font, 'one'), (await image.getBuffer('image/png')).length);
