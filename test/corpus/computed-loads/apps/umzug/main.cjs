const { Umzug, memoryStorage } = require('umzug');

const tables = [];
new Umzug({ migrations: { glob: ['migrations/*.cjs', { cwd: __dirname }] }, context: tables, storage: memoryStorage() })
  .up()
  .then((done) =>
    console.log(
      done.map(({ name }) => name),
      tables,
    ),
  );
