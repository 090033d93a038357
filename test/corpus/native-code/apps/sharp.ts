import sharp from 'sharp';

const { info } = await sharp('logo.svg').resize(32, 16).png().toBuffer({ resolveWithObject: true });
console.log(info.format, info.width, info.height);
