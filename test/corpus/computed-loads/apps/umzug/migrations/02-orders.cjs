exports.up = async ({ context }) => context.push('orders');
