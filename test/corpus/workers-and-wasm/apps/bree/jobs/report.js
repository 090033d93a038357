import { parentPort } from 'node:worker_threads';
import { Liquid } from 'liquidjs';

parentPort.postMessage(await new Liquid().parseAndRender('{{ 6 | times: 7 }}'));
