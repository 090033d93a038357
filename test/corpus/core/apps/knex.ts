import knex from 'knex';

// Builds SQL only: knex requires each database driver lazily, and none is needed here.
for (const client of ['pg', 'mysql2']) {
  const db = knex({ client });
  console.log(db.schema.createTable('users', (t) => [t.increments(), t.string('name').unique()]).toString());
  console.log(db('users').join('posts', 'users.id', 'posts.author').whereIn('name', ['a', 'b']).limit(5).toString());
}
