import { names } from '../../names.js';

export default async (app) => app.get('/', async () => names);
