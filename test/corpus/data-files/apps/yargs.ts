import yargs from 'yargs';

const parser = yargs(['--version']).scriptName('tool').locale('fr').option('n', { type: 'number' }).exitProcess(false);
await parser.parse();
console.log(await parser.getHelp());
