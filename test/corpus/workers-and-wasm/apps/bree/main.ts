import { fileURLToPath } from 'node:url';
import Bree from 'bree';

const bree = new Bree({
  root: fileURLToPath(new URL('jobs', import.meta.url)),
  jobs: ['report'],
  logger: false,
  workerMessageHandler: ({ name, message }) => console.log(name, message),
});
await bree.start();
