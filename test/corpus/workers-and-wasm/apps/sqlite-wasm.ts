import init from '@sqlite.org/sqlite-wasm';

const { oo1 } = await init();
console.log(new oo1.DB().selectValue('select 6 * 7'));
