import { Jieba } from '@node-rs/jieba';
import { dict } from '@node-rs/jieba/dict.js';

console.log(Jieba.withDict(dict).cut('今天天气很好，我们去公园散步'));
