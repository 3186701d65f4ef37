import type { Customers, ExportLayout } from '#libs/database';
import { addressesOf, type Customer, CUSTOMER_FIELDS, groupBy, SECOND, usernameKey } from '#libs/domain';
import type { Cell, Column, Note } from '#libs/table-files';
import { cellsOf } from '../kinds/columns';
import { emptyColumnsOf, fieldsOf, OF_CUSTOMER, showsCustomers } from './fields';

/** How a kind's items become a file's rows. */
export interface Arrangement {
  columns: Column[];
  rowsOf(items: object[]): Cell[][] | Promise<Cell[][]>;
  /** Once every row has passed. */
  notes(): Note[];
}

/** What connections and sessions have in common. */
interface Item {
  username: string | null;
  started: string | null;
  ended: string | null;
}

const NOTHING: Column = { name: '', title: '', isTime: false };

const durationOf = ({ started, ended }: Item): number | null =>
  started === null || ended === null ? null : (Date.parse(ended) - Date.parse(started)) / SECOND;

const fieldsOfCustomer = (customer: Customer): object => ({
  ...Object.fromEntries(CUSTOMER_FIELDS.map((field) => [OF_CUSTOMER + field, customer[field]])),
  [`${OF_CUSTOMER}addresses`]: addressesOf(customer),
});

export class LaidOut implements Arrangement {
  readonly columns: Column[];
  private readonly sources: Column[];
  private rowsWithoutCustomer = 0;

  constructor(
    private readonly layout: ExportLayout,
    private readonly customers: Customers,
  ) {
    const fields = fieldsOf(layout.kind);
    this.sources = layout.columns.map(({ field }) => fields.find(({ name }) => name === field) ?? NOTHING);
    // As text under the header as given: a form's reader expects neither our zone in it nor a date cell.
    this.columns = layout.columns.map(({ header, dateFormat }) => ({
      name: header,
      title: header,
      isTime: false,
      dateFormat: dateFormat ?? layout.dateFormat,
    }));
  }

  async rowsOf(found: object[]): Promise<Cell[][]> {
    const items = found as Item[];
    const names = showsCustomers(this.layout) ? items.flatMap(({ username }) => username ?? []) : [];
    const periods = names.length === 0 ? [] : await this.customers.ofSubscribers(names);
    const periodsOf = groupBy(periods, ({ username }) => usernameKey(username));
    return items.map((item) => {
      const at = Date.parse(item.started ?? item.ended ?? '');
      const customer = periodsOf
        .get(usernameKey(item.username ?? ''))
        ?.find(({ since, until }) => since <= at && at < (until ?? Infinity));
      if (!customer) this.rowsWithoutCustomer++;
      const whole = {
        ...item,
        durationSeconds: durationOf(item),
        ...(customer && fieldsOfCustomer(customer)),
      };
      return cellsOf(whole, this.sources);
    });
  }

  notes(): Note[] {
    const { name, unconfirmed, note } = this.layout;
    const notes: (Note | false)[] = [
      ['Layout', unconfirmed ? `${name} (unconfirmed)` : name],
      note !== null && ['About the layout', note],
      ...emptyColumnsOf(this.layout).map((header): Note => ['Empty, as no data is held', header]),
      showsCustomers(this.layout) && ['Rows with no customer details', this.rowsWithoutCustomer],
    ];
    return notes.filter((each) => each !== false);
  }
}
