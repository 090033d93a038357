import { createCanvas } from '@napi-rs/canvas';

const context = createCanvas(4, 4).getContext('2d');
context.fillStyle = 'teal';
context.fillRect(0, 0, 4, 4);
console.log(context.getImageData(1, 1, 1, 1).data.join());
