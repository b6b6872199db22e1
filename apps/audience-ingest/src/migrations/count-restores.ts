import { sqlMigration } from '#database';

export const countRestores = sqlMigration(
  'CountRestores1798042000000',
  `CREATE TABLE restores (noticed integer NOT NULL);
   INSERT INTO restores VALUES (0)`,
);
