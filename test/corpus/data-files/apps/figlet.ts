import figlet from 'figlet';

console.log(figlet.textSync('one', { font: 'Slant' }), figlet.fontsSync().length);
