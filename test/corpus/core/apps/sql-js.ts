import initSqlJs from 'sql.js';

initSqlJs().then((SQL) => {
  const db = new SQL.Database();
  db.run('create table sales (city text, amount int)');
  for (const row of [
    ['Oslo', 3],
    ['Lima', 5],
    ['Oslo', 4],
  ])
    db.run('insert into sales values (?, ?)', row);
  console.log(JSON.stringify(db.exec('select city, sum(amount) from sales group by city order by city')));
});
