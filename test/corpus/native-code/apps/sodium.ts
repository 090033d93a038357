import sodium from 'sodium-native';

const hash = Buffer.alloc(sodium.crypto_generichash_BYTES);
sodium.crypto_generichash(hash, Buffer.from('one file'));
console.log(hash.toString('hex'));
