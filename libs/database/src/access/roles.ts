import { Injectable } from '@nestjs/common';
import { DataSource, type Repository } from 'typeorm';
import { managerOf } from '../sql/changing';
import { inAnyCase } from './any-case';
import { Role } from './entities';

@Injectable()
export class Roles {
  constructor(private readonly database: DataSource) {}

  /** Oldest first, and so the built-in ones. */
  all(): Promise<Role[]> {
    return this.table.find({ order: { id: 'ASC' } });
  }

  withId(id: number): Promise<Role | null> {
    return this.table.findOneBy({ id });
  }

  named(name: string): Promise<Role | null> {
    return this.table.findOneBy({ name: inAnyCase(name) });
  }

  /** How many users have each role, by its id. */
  async userCounts(): Promise<Map<number, number>> {
    const rows = await this.table.query<{ id: number; users: number }[]>(
      'SELECT role_id AS id, count(*)::integer AS users FROM user_roles GROUP BY role_id',
    );
    return new Map(rows.map(({ id, users }) => [id, users]));
  }

  save(role: Omit<Role, 'id'> & { id?: number }): Promise<Role> {
    return this.table.save(role);
  }

  async remove(id: number): Promise<void> {
    await this.table.delete(id);
  }

  private get table(): Repository<Role> {
    return managerOf(this.database).getRepository(Role);
  }
}
