module.exports = { helpers: { quote: (text) => JSON.stringify(text) } };
