const convict = require('convict');

const config = convict({ stage: { default: 'test' }, port: { format: 'port', default: 80 } });
config.loadFile(`${__dirname}/${config.get('stage')}.json`).validate({ allowed: 'strict' });
console.log(config.getProperties());
