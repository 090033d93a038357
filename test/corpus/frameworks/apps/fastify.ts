import Fastify from 'fastify';

const app = Fastify({ logger: { level: 'warn', base: null, timestamp: false } });
const schema = { body: { type: 'object', required: ['n'], properties: { n: { type: 'integer' } } } };
app.post('/', { schema }, async (request) => request.body);
for (const payload of [{ n: '4' }, {}]) console.log((await app.inject({ method: 'POST', url: '/', payload })).body);
