const noDraft = ({ subject }: { subject: string }) => [!subject.includes('wip'), 'a draft is not a commit'];

export default {
  extends: ['@commitlint/config-conventional'],
  plugins: [{ rules: { 'no-draft': noDraft } }],
  rules: { 'no-draft': [2, 'always'] },
};
