import { join } from 'node:path';
import autoload from '@fastify/autoload';
import Fastify from 'fastify';

const app = Fastify().register(autoload, { dir: join(import.meta.dirname, 'routes') });
console.log((await app.inject('/users')).body);
