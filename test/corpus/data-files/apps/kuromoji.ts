import { join } from 'node:path';
import kuromoji from 'kuromoji';

kuromoji.builder({ dicPath: join(import.meta.dirname, '../node_modules/kuromoji/dict') }).build((error, tokenizer) => {
  console.log(
    error,
    tokenizer.tokenize('すもももももも').map((token) => token.surface_form),
  );
});
