module.exports = ({ Syntax, RuleError, report }) => ({
  [Syntax.Str]: (node) => node.value.includes('very') && report(node, new RuleError('Leave out "very"')),
});
