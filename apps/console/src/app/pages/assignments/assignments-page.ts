import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled } from '../../api/url-query';
import { dateColumns, dateHints } from '../../kit/dated-import';
import { Icon } from '../../kit/icon';
import type { ImportKind } from '../../kit/import-dialog';
import { ListEditing, Typing, withId } from '../../kit/list-editing';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { SearchBox } from '../../kit/search-box';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';
import { type Assignment, AssignmentDialog } from './assignment-dialog';

const fileIn = (zone: string): ImportKind<Schemas['AssignmentImportReport']> => ({
  noun: 'assignment',
  about:
    'The columns are username, address and since, and optionally until, realm and note. A date alone counts whole.',
  example:
    'username,address,since,until\nacme-ltd,198.51.100.8/29,2026-03-01,\nbakery,100.64.9.1,2025-06-01,2026-02-28',
  hints: dateHints(zone),
  columns: {
    Subscriber: ({ username }) => username,
    Address: ({ address }) => address,
    ...dateColumns(zone),
    Realm: ({ realm }) => realm,
  },
  send: (upload) => body(api.POST('/api/v1/assignments/import', upload)),
});

@Component({
  selector: 'hb-assignments-page',
  imports: [Icon, MatButtonModule, PageHeader, Paged, RowMenu, SearchBox, Time],
  templateUrl: './assignments-page.html',
})
export default class AssignmentsPage {
  private readonly zone = inject(DisplayZone);
  protected readonly typing = new Typing(400);

  protected readonly list = new PagedList(
    () => filled({ q: this.typing.settled().trim() }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/assignments', { ...request, params: { query: { ...filter, ...paging } } })),
  );
  private readonly editing = new ListEditing(this.list);

  protected actionsFor(assignment: Assignment): RowAction[] {
    return [
      { label: 'Edit or end', icon: 'edit', run: () => this.edit(assignment) },
      { label: 'Delete', icon: 'delete', run: () => this.remove(assignment), danger: true },
    ];
  }

  protected edit(assignment?: Assignment): Promise<void> {
    return this.editing.edit<Assignment>(AssignmentDialog, assignment, ({ address }) => address);
  }

  protected importFile(): Promise<void> {
    return this.editing.importFile(fileIn(this.zone.name()));
  }

  private remove({ id, username, address }: Assignment): Promise<void> {
    return this.editing.remove(
      address,
      `Answers about the past will no longer name ${username}. If the line was given up, set its end instead.`,
      () => api.DELETE('/api/v1/assignments/{id}', withId(id)),
    );
  }
}
