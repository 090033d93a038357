import { transform } from 'lightningcss';

const code = Buffer.from('.a { color: #ff0000; & .b { margin: 0px 0px; } }');
console.log(transform({ filename: 'a.css', code, minify: true }).code.toString());
