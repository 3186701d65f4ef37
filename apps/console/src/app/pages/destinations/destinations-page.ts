import { Component, inject, signal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import { MatButtonModule } from '@angular/material/button';
import { Router } from '@angular/router';
import { debounceTime } from 'rxjs';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled } from '../../api/url-query';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { ImportDialog } from '../../kit/import-dialog';
import { PageHeader } from '../../kit/page-header';
import { Paged } from '../../kit/paged';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { SearchBox } from '../../kit/search-box';
import { Session } from '../../session/session';
import { type Destination, DestinationDialog } from './destination-dialog';
import { DESTINATION_FILE } from './destination-file';
import { FirstFew } from './first-few';

@Component({
  selector: 'hb-destinations-page',
  imports: [FirstFew, Icon, MatButtonModule, PageHeader, Paged, RowMenu, SearchBox],
  templateUrl: './destinations-page.html',
  styles: 'button.badge { border: 0; font-family: inherit; cursor: pointer; }',
})
export default class DestinationsPage {
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);
  protected readonly session = inject(Session);
  protected readonly typed = signal('');
  protected readonly category = signal('');
  private readonly wanted = toSignal(toObservable(this.typed).pipe(debounceTime(200)), { initialValue: '' });

  protected readonly list = new PagedList(
    () => filled({ q: this.wanted().trim(), category: this.category() }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/destinations', { ...request, params: { query: { ...filter, ...paging } } })),
  );

  protected actionsFor(destination: Destination): RowAction[] {
    const hidden = !this.session.can('destinations.manage');
    const queryParams = { kind: 'connections', destination: destination.name, from: 'now-24h', to: 'now' };
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(destination), hidden },
      {
        label: 'Search its connections',
        icon: 'search',
        run: () => this.router.navigate(['/search'], { queryParams }),
        hidden: !this.session.can('search.run'),
      },
      { label: 'Delete', icon: 'delete', run: () => this.remove(destination), hidden, danger: true },
    ];
  }

  protected async edit(destination?: Destination): Promise<void> {
    const categories = [...new Set(this.list.items().flatMap(({ category }) => category ?? []))];
    const saved = await this.feedback.open<Destination>(DestinationDialog, { destination, categories });
    if (!saved) return;
    this.list.reload();
    await this.feedback.say(`${saved.name} is saved.`);
  }

  protected async importFile(): Promise<void> {
    const outcome = await this.feedback.open<string>(ImportDialog, DESTINATION_FILE, '820px');
    if (!outcome) return;
    this.list.reload();
    await this.feedback.say(outcome);
  }

  private async remove({ id, name }: Destination): Promise<void> {
    const question = {
      heading: `Delete ${name}?`,
      consequence: 'Its connections are kept, and no longer show this name.',
      action: 'Delete',
    };
    const remove = (): Promise<unknown> =>
      api.DELETE('/api/v1/destinations/{id}', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, remove, `${name} is deleted.`)) this.list.reload();
  }
}
