import { join } from 'node:path';
import { ApolloServer } from '@apollo/server';
import { loadFilesSync } from '@graphql-tools/load-files';

const typeDefs = loadFilesSync(join(import.meta.dirname, 'schema/**/*.graphql'));
const server = new ApolloServer({ typeDefs, resolvers: { Query: { book: () => ({ title: 'Emma' }) } } });
console.log(JSON.stringify((await server.executeOperation({ query: '{ book { title } }' })).body));
await server.stop();
