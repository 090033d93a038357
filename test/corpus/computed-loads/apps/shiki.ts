import { codeToHtml } from 'shiki';

console.log(await codeToHtml('fn main() {}', { lang: process.argv[2], theme: 'nord' }));
