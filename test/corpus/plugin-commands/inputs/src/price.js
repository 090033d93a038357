const { rate } = require('./tax');

exports.gross = function (net) {
  if (net < 0) throw new RangeError('a price cannot be negative');
  var total = net * (1 + rate);
  return total;
};
