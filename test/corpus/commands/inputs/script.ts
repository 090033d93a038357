enum Size { Small, Large }
console.log(Size[1 as Size]);
