import { get_encoding } from 'tiktoken';

console.log(get_encoding('cl100k_base').encode('One file that runs anywhere').join());
