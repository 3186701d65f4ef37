import { Component } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { Icon } from '../../kit/icon';
import { ListEditing, withId } from '../../kit/list-editing';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { type Layout, LayoutDialog, type LayoutDraft } from './layout-dialog';

@Component({
  selector: 'hb-layouts-page',
  imports: [Icon, MatButtonModule, PageHeader, Paged, RowMenu],
  template: `
    <hb-page-header
      heading="Export layouts"
      about="Columns, headers and dates as a regulator or a requester prescribes them. Every export dialog offers them."
    >
      <button type="button" matButton="filled" (click)="edit({})"><hb-icon name="plus" /> New layout</button>
    </hb-page-header>
    <hb-paged
      class="card"
      [list]="list"
      label="Layouts"
      empty="No layouts"
      hint="Exports then have the standard columns."
    >
      <table class="table">
        <thead>
          <tr>
            <th>Name</th>
            <th>Rows</th>
            <th>Columns</th>
            <th>Dates</th>
            <th>Zone</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          @for (layout of list.items(); track layout.id) {
            <tr>
              <th scope="row">
                <button type="button" class="link" (click)="edit(layout)">{{ layout.name }}</button>
                @if (layout.unconfirmed) {
                  <span class="badge warn">Unconfirmed</span>
                }
              </th>
              <td>{{ layout.kind === 'sessions' ? 'Sessions' : 'Connections' }}</td>
              <td>
                {{ layout.columns.length }}
                @if (layout.emptyColumns.length > 0) {
                  <span class="muted">({{ layout.emptyColumns.length }} with no data)</span>
                }
                @if (layout.showsCustomers) {
                  <span class="badge info">Customer details</span>
                }
              </td>
              <td class="mono">{{ layout.dateFormat }}</td>
              <td>{{ layout.timeZone ?? 'That of the export' }}</td>
              <td class="actions"><hb-row-menu [name]="layout.name" [actions]="actionsFor(layout)" /></td>
            </tr>
          }
        </tbody>
      </table>
    </hb-paged>
  `,
  styles: '.badge { margin-left: 8px; }',
})
export default class LayoutsPage {
  protected readonly list = new PagedList(
    () => null,
    (_, query, request) => body(api.GET('/api/v1/export-layouts', { ...request, params: { query } })),
  );
  private readonly editing = new ListEditing(this.list);

  protected actionsFor(layout: Layout): RowAction[] {
    const remove = (): Promise<void> =>
      this.editing.remove(layout.name, 'Exports that were made with it stay.', () =>
        api.DELETE('/api/v1/export-layouts/{id}', withId(layout.id)),
      );
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(layout) },
      { label: 'Copy', icon: 'copy', run: () => this.edit({ ...layout, id: undefined, name: '' }) },
      { label: 'Delete', icon: 'delete', run: remove, danger: true },
    ];
  }

  protected edit(draft: LayoutDraft): Promise<void> {
    return this.editing.edit<Layout>(LayoutDialog, draft, ({ name }) => name, '960px');
  }
}
