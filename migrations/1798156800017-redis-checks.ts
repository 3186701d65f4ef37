import { ForwardMigration } from './forward-migration';

export class RedisChecks1798156800017 extends ForwardMigration {
  protected readonly sql = `
    -- When a correlator last found a shard of Redis whole, and how far back what only Redis held then reached.
    CREATE TABLE redis_checks (
      shard text PRIMARY KEY,
      checked_at timestamptz NOT NULL,
      backlog_since timestamptz NOT NULL,
      halves_since timestamptz NOT NULL
    );
  `;
}
