export default () => (tree) => {
  for (const node of tree.children) if (node.type === 'heading') node.depth++;
};
