const yargs = require('yargs/yargs');
const { hideBin } = require('yargs/helpers');

const parser = yargs(hideBin(process.argv))
  .scriptName('order')
  .locale('de')
  .wrap(60)
  .option('count', { type: 'number', default: 1, describe: 'How many to order' })
  .config()
  .command('add <item>', 'Add an item', {}, ({ item, count }) => console.log(`${count} of ${item}`));
parser.parse();
parser.getHelp().then(console.log);
