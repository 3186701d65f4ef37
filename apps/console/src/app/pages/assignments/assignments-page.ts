import { Component, inject, signal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import { MatButtonModule } from '@angular/material/button';
import { debounceTime } from 'rxjs';
import { api, body, type Schemas } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled } from '../../api/url-query';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { ImportDialog, type ImportKind } from '../../kit/import-dialog';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { SearchBox } from '../../kit/search-box';
import { timeWithZone } from '../../time/clock';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';
import { type Assignment, AssignmentDialog } from './assignment-dialog';

const fileIn = (zone: string): ImportKind<Schemas['AssignmentImportReport']> => ({
  noun: 'assignment',
  about:
    'The columns are username, address and since, and optionally until, realm and note. A date alone counts whole.',
  example:
    'username,address,since,until\nacme-ltd,198.51.100.8/29,2026-03-01,\nbakery,100.64.9.1,2025-06-01,2026-02-28',
  hints: [
    { name: 'timeZone', label: 'Time zone', hint: 'Of dates that name none.', value: zone },
    { name: 'dateOrder', label: 'Order of dates', hint: 'dmy or mdy, if they do not show it.' },
  ],
  columns: {
    Subscriber: ({ username }) => username,
    Address: ({ address }) => address,
    Since: ({ since }) => timeWithZone(since, zone),
    Until: ({ until }) => (until ? timeWithZone(until, zone) : 'No end'),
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
  private readonly feedback = inject(Feedback);
  private readonly zone = inject(DisplayZone);
  protected readonly typed = signal('');
  private readonly wanted = toSignal(toObservable(this.typed).pipe(debounceTime(400)), { initialValue: '' });

  protected readonly list = new PagedList(
    () => filled({ q: this.wanted().trim() }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/assignments', { ...request, params: { query: { ...filter, ...paging } } })),
  );

  protected actionsFor(assignment: Assignment): RowAction[] {
    return [
      { label: 'Edit or end', icon: 'edit', run: () => this.edit(assignment) },
      { label: 'Delete', icon: 'delete', run: () => this.remove(assignment), danger: true },
    ];
  }

  protected async edit(assignment?: Assignment): Promise<void> {
    const saved = await this.feedback.open<Assignment>(AssignmentDialog, assignment);
    if (saved) await this.done(`${saved.address} is saved.`);
  }

  protected async importFile(): Promise<void> {
    const outcome = await this.feedback.open<string>(ImportDialog, fileIn(this.zone.name()), '900px');
    if (outcome) await this.done(outcome);
  }

  private done(message: string): Promise<void> {
    this.list.reload();
    return this.feedback.say(message);
  }

  private async remove({ id, username, address }: Assignment): Promise<void> {
    const question = {
      heading: `Delete ${address}?`,
      consequence: `Answers about the past will no longer name ${username}. If the line was given up, set its end instead.`,
      action: 'Delete',
    };
    const remove = (): Promise<unknown> =>
      api.DELETE('/api/v1/assignments/{id}', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, remove, `${address} is deleted.`)) this.list.reload();
  }
}
