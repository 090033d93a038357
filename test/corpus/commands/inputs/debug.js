debugger;
const unused = 1;
