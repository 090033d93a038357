import argon2 from 'argon2';

console.log(await argon2.hash('open sesame', { salt: Buffer.from('sixteen bytes ok') }));
