exports.up = async ({ context }) => context.push('users');
