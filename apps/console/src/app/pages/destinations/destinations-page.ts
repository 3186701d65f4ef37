import { Component, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router } from '@angular/router';
import { api, body } from '../../api/client';
import { PagedList } from '../../api/paged-list';
import { filled } from '../../api/url-query';
import { Icon } from '../../kit/icon';
import { ListEditing, Typing, withId } from '../../kit/list-editing';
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
  private readonly router = inject(Router);
  protected readonly session = inject(Session);
  protected readonly typing = new Typing(200);
  protected readonly category = signal('');

  protected readonly list = new PagedList(
    () => filled({ q: this.typing.settled().trim(), category: this.category() }),
    (filter, paging, request) =>
      body(api.GET('/api/v1/destinations', { ...request, params: { query: { ...filter, ...paging } } })),
  );
  private readonly editing = new ListEditing(this.list);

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

  protected edit(destination?: Destination): Promise<void> {
    const categories = [...new Set(this.list.items().flatMap(({ category }) => category ?? []))];
    return this.editing.edit<Destination>(DestinationDialog, { destination, categories }, ({ name }) => name);
  }

  protected importFile(): Promise<void> {
    return this.editing.importFile(DESTINATION_FILE);
  }

  private remove({ id, name }: Destination): Promise<void> {
    return this.editing.remove(name, 'Its connections are kept, and no longer show this name.', () =>
      api.DELETE('/api/v1/destinations/{id}', withId(id)),
    );
  }
}
