import { ForwardMigration } from './forward-migration';

export class RedisServers1798156800024 extends ForwardMigration {
  protected readonly sql = `
    -- Which server held the shard: its id in a cluster, and the id of its replication history.
    ALTER TABLE redis_checks ADD COLUMN node_id text, ADD COLUMN replication_id text;
  `;
}
