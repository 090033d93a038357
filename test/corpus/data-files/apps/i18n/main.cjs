const path = require('node:path');
const { I18n } = require('i18n');

const i18n = new I18n({ directory: path.join(__dirname, 'locales'), updateFiles: false });
console.log(i18n.getLocales(), i18n.__({ phrase: 'Hello', locale: 'de' }));
