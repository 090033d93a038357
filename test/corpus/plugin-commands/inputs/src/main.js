console.log(require('./price').gross(8));
