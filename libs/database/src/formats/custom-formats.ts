import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type CustomFormat, CustomReader, FormatSet } from '#libs/nat-formats';
import { changing, managerOf } from '../sql/changing';
import { Recent } from '../sql/recent';
import { lock } from '../sql/transactions';

@Injectable()
export class CustomFormats {
  private readonly set = new Recent('custom formats', () => this.compile());
  private compiled?: { from: string; set: FormatSet };

  constructor(private readonly database: DataSource) {}

  /** Every format that lines are read in, at most a second old. */
  recent(): Promise<FormatSet> {
    return this.set.get();
  }

  /** By name. */
  all(): Promise<CustomFormat[]> {
    return managerOf(this.database).query(
      'SELECT name, title, shares_ports AS "sharesPorts", rules FROM custom_formats ORDER BY name',
    );
  }

  /** Runs a change that depends on what is stored. The lock is the devices', since they refer to formats. */
  exclusively<Result>(change: (all: CustomFormat[]) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'devices');
      return change(await this.all());
    });
  }

  async save({ name, title, sharesPorts, rules }: CustomFormat): Promise<void> {
    await managerOf(this.database).query(
      `INSERT INTO custom_formats (name, title, shares_ports, rules) VALUES ($1, $2, $3, $4)
       ON CONFLICT (name) DO UPDATE SET title = $2, shares_ports = $3, rules = $4`,
      [name, title, sharesPorts, JSON.stringify(rules)],
    );
  }

  /** Devices that were known by it go back to being detected. */
  async remove(name: string): Promise<void> {
    const manager = managerOf(this.database);
    await manager.query('DELETE FROM custom_formats WHERE name = $1', [name]);
    await manager.query('UPDATE devices SET format = NULL, format_fixed = false WHERE format = $1', [name]);
  }

  private async compile(): Promise<FormatSet> {
    const formats = await this.all();
    const from = JSON.stringify(formats);
    if (this.compiled?.from !== from)
      this.compiled = { from, set: new FormatSet(formats.map((format) => new CustomReader(format))) };
    return this.compiled.set;
  }
}
