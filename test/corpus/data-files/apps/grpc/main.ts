import { fileURLToPath } from 'node:url';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const definition = loadSync(fileURLToPath(new URL('./echo.proto', import.meta.url)));
const Echo = grpc.loadPackageDefinition(definition).Echo as grpc.ServiceClientConstructor;
const server = new grpc.Server();
server.addService(Echo.service, {
  say: (call: { request: object }, reply: (error: null, value: object) => void) => reply(null, call.request),
});
server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, port) => {
  const client = new Echo(`127.0.0.1:${port}`, grpc.credentials.createInsecure());
  client.say({ text: 'hello' }, (error: Error, reply: object) => {
    console.log(error, reply);
    client.close();
    server.forceShutdown();
  });
});
