import koffi from 'koffi';

console.log(koffi.sizeof(koffi.struct({ a: 'char', b: 'double' })));
