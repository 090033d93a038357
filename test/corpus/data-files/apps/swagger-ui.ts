import express from 'express';
import swagger from 'swagger-ui-express';

const server = express()
  .use('/docs', swagger.serve, swagger.setup({ openapi: '3.0.0', paths: {} }))
  .listen(0, '127.0.0.1', async () => {
    for (const path of ['', 'swagger-ui.css', 'swagger-ui-bundle.js', 'favicon-32x32.png']) {
      const response = await fetch(`http://127.0.0.1:${server.address().port}/docs/${path}`);
      console.log(path, response.headers.get('content-type'), (await response.arrayBuffer()).byteLength);
    }
    server.close();
  });
