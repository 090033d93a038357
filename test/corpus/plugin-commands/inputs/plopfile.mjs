export default (plop) =>
  plop.setGenerator('model', {
    prompts: [{ type: 'input', name: 'name' }],
    actions: [
      { type: 'add', path: 'models/{{dashCase name}}.js', template: 'export class {{pascalCase name}} {}\n' },
      (answers) => console.log(plop.renderString('made {{constantCase name}}', answers)),
    ],
  });
