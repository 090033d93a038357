import winston from 'winston';

const transports = [new winston.transports.Console()];
winston
  .createLogger({ format: winston.format.combine(winston.format.colorize(), winston.format.simple()), transports })
  .info('up', { port: 1 });
