import log4js from 'log4js';

const appenders = { out: { type: 'stdout', layout: { type: 'pattern', pattern: '%p %m' } } };
log4js.configure({ appenders, categories: { default: { appenders: ['out'], level: 'info' } } });
log4js.getLogger().warn('up');
