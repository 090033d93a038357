const model = process.argv[2];
const { encode } = await import(`gpt-tokenizer/encoding/${model}`);
console.log(encode('One file that runs anywhere'));
