import bcrypt from 'bcrypt';

const hash = bcrypt.hashSync(process.argv[2], '$2b$06$abcdefghijklmnopqrstuu');
console.log(hash, bcrypt.getRounds(hash));
Promise.all([bcrypt.compare(process.argv[2], hash), bcrypt.compare('wrong', hash)]).then((ok) =>
  console.log(ok.join()),
);
