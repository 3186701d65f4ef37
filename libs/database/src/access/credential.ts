import type { EntityManager, EntityTarget } from 'typeorm';
import { type ApiKey, type Role, type SignIn, User } from './entities';
import { hashOfToken } from './tokens';

/**
 * The sign-in or key with that token, with its user and their roles as they are now. Null if the user is disabled.
 * Every request asks, and TypeORM's builder would take longer to write the query than PostgreSQL takes to run it.
 */
export async function credentialWith<Credential extends SignIn | ApiKey>(
  manager: EntityManager,
  entity: new () => Credential,
  token: string,
): Promise<Credential | null> {
  const columnsOf = (target: EntityTarget<object>): { databaseName: string; propertyName: string }[] =>
    manager.dataSource.getMetadata(target).columns.filter(({ relationMetadata }) => !relationMetadata);
  const selected = (alias: string, target: EntityTarget<object>): string =>
    columnsOf(target)
      .map(({ databaseName: name }) => `${alias}.${name} AS ${alias}_${name}`)
      .join(', ');
  const [row] = await manager.query<(Record<string, unknown> & { roles: Role[] })[]>(
    `SELECT ${selected('c', entity)}, ${selected('u', User)},
       (SELECT coalesce(json_agg(r ORDER BY r.id), '[]') FROM user_roles JOIN roles r ON r.id = role_id WHERE user_id = u.id) AS roles
     FROM ${manager.dataSource.getMetadata(entity).tableName} c JOIN users u ON u.id = c.user_id
     WHERE c.token_hash = $1 AND NOT u.disabled`,
    [hashOfToken(token)],
  );
  if (!row) return null;
  const filled = <Entity extends object>(alias: string, target: new () => Entity, related: object): Entity =>
    Object.assign(
      new target(),
      Object.fromEntries(
        columnsOf(target).map((column) => [column.propertyName, row[`${alias}_${column.databaseName}`]]),
      ),
      related,
    );
  return filled('c', entity, { user: filled('u', User, { roles: row.roles }) });
}
