import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create()).connect();
const reader = await connection.runAndReadAll('select sum(range)::int as total from range(100)');
console.log(reader.getRowObjects());
