import { Sequelize } from 'sequelize';

// No driver is installed, so this ends in Sequelize's own advice.
try {
  new Sequelize({ dialect: 'postgres' });
} catch (error) {
  console.log((error as Error).message);
}
