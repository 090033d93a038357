import english from 'dictionary-en';
import nspell from 'nspell';

console.log(nspell(english).suggest('bundel'));
