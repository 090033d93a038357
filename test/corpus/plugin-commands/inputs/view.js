module.exports = { items: [{ name: 'Tea & milk' }, { name: 'Rice' }], count() { return this.items.length; } };
