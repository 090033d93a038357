exports.rate = 0.25;
exports.taxOn = (net) => require('./price').gross(net) - net;
