require('dotenv').config({ path: 'site.env', quiet: true });
console.log(require('config').get('port'), process.env.REGION);
