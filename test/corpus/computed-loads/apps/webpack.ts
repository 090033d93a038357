import { readFileSync } from 'node:fs';
import webpack from 'webpack';

webpack({ mode: 'production', entry: './main.js' }, (error, stats) => {
  console.log(error, stats?.toJson().errors, readFileSync('dist/main.js', 'utf8'));
});
