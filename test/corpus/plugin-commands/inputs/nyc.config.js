module.exports = { reporter: ['text'], 'temp-dir': require('node:os').tmpdir() + '/nyc', cache: false };
