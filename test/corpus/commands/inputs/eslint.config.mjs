export default [{ rules: { 'no-unused-vars': 'error', eqeqeq: 'warn', 'no-debugger': 'error' } }];
