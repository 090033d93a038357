Sum = first:Whole rest:("+" @Whole)* { return rest.reduce((a, b) => a + b, first); }
Whole = digits:$[0-9]+ { return Number(digits); }
