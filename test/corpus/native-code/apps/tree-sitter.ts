import Parser from 'tree-sitter';
import json from 'tree-sitter-json';

const parser = new Parser();
parser.setLanguage(json);
console.log(parser.parse('{ "a": [1, null] }').rootNode.toString());
