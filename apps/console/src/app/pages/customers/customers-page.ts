import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled } from '../../api/url-query';
import { Icon } from '../../kit/icon';
import { ListEditing, Typing, withId } from '../../kit/list-editing';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { SearchBox } from '../../kit/search-box';
import { SubscriberLink } from '../../kit/subscriber-link';
import { Session } from '../../session/session';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';
import { addressesOf, type Customer } from './customer';
import { CustomerDialog } from './customer-dialog';
import { customerFileIn } from './customer-file';

@Component({
  selector: 'hb-customers-page',
  imports: [Icon, MatButtonModule, PageHeader, Paged, RowMenu, SearchBox, SubscriberLink, Time],
  templateUrl: './customers-page.html',
  styles:
    '.table tbody :is(td, th) { padding-block: 7px; } .words { min-width: 140px; white-space: normal; overflow-wrap: anywhere; }',
})
export default class CustomersPage {
  private readonly zone = inject(DisplayZone);
  protected readonly manages = inject(Session).can('customers.manage');
  protected readonly addressesOf = addressesOf;
  protected readonly typing = new Typing(400);

  protected readonly list = new PagedList(
    () => filled({ q: this.typing.settled().trim() }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/customers', { ...request, params: { query: { ...filter, ...paging } } })),
  );
  private readonly editing = new ListEditing(this.list);

  protected actionsFor(customer: Customer): RowAction[] {
    const remove = (): Promise<void> =>
      this.editing.remove(
        `this record of ${customer.username}`,
        'Look-ups and exports about that time will show no details. If the customer left, set its end instead.',
        () => api.DELETE('/api/v1/customers/{id}', withId(customer.id)),
        'The record is deleted.',
      );
    return [
      { label: 'Edit or end', icon: 'edit', run: () => this.edit(customer) },
      { label: 'Delete', icon: 'delete', run: remove, danger: true },
    ];
  }

  protected edit(customer?: Customer): Promise<void> {
    return this.editing.edit<Customer>(CustomerDialog, customer, ({ username }) => username, '620px');
  }

  protected importFile(): Promise<void> {
    return this.editing.importFile(customerFileIn(this.zone.name()));
  }
}
