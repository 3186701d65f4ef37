import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../api/client';
import { PagedList } from '../api/paged-list';
import { Feedback } from '../kit/feedback';
import { Paged } from '../kit/paged';
import { Ago, Time } from '../time/time';
import { browserName } from './browser-name';

type SignIn = Schemas['SignInList']['items'][number];

@Component({
  selector: 'hb-sign-ins',
  imports: [Ago, MatButtonModule, Paged, Time],
  host: { class: 'card' },
  template: `
    <header>
      <h2 class="spacer">Active sign-ins</h2>
      @if (hasOthers()) {
        <button type="button" matButton="outlined" (click)="endAll()">
          {{ userId() ? 'End all' : 'End all others' }}
        </button>
      }
    </header>
    <hb-paged [list]="list" label="Active sign-ins" empty="Not signed in anywhere">
      <table class="table">
        <thead>
          <tr>
            <th>Browser or program</th>
            <th>Address</th>
            <th>Signed in</th>
            <th>Last used</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          @for (signIn of list.items(); track signIn.id) {
            <tr>
              <td class="clipped" [title]="signIn.userAgent ?? ''">{{ browserName(signIn.userAgent) }}</td>
              <td class="mono">{{ signIn.address ?? '—' }}</td>
              <td><hb-time [at]="signIn.createdAt" format="yyyy-MM-dd HH:mm" /></td>
              <td><hb-ago [at]="signIn.lastUsedAt" /></td>
              <td class="actions">
                @if (signIn.current) {
                  <span class="badge accent">This one</span>
                } @else {
                  <button type="button" matButton class="danger" (click)="end(signIn)">End</button>
                }
              </td>
            </tr>
          }
        </tbody>
      </table>
    </hb-paged>
  `,
})
export class SignIns {
  /** Another user's. Without it, one's own. */
  readonly userId = input<number>();
  private readonly feedback = inject(Feedback);
  protected readonly browserName = browserName;

  readonly list = new PagedList(
    () => this.userId() ?? null,
    (id, query, request) =>
      id === null
        ? body(api.GET('/api/v1/auth/sign-ins', { ...request, params: { query } }))
        : body(
            api.GET('/api/v1/users/{id}/sign-ins', {
              ...request,
              params: { path: { id: String(id) }, query },
            }),
          ),
    { size: 10 },
  );
  protected readonly hasOthers = computed(() => this.list.items().some(({ current }) => !current));

  protected async end({ id: credentialId, userAgent }: SignIn): Promise<void> {
    const id = this.userId();
    const question = {
      heading: 'End this sign-in?',
      consequence: `${browserName(userAgent)} will have to sign in again.`,
      action: 'End it',
    };
    const end = (): Promise<unknown> =>
      id === undefined
        ? api.DELETE('/api/v1/auth/sign-ins/{id}', { params: { path: { id: credentialId } } })
        : api.DELETE('/api/v1/users/{id}/sign-ins/{credentialId}', {
            params: { path: { id: String(id), credentialId } },
          });
    if (await this.feedback.attemptIfSure(question, end, 'The sign-in has ended.')) this.list.reload();
  }

  protected async endAll(): Promise<void> {
    const id = this.userId();
    const question = {
      heading: 'End these sign-ins?',
      consequence: 'Each will have to sign in again. API keys keep working.',
      action: 'End them',
    };
    const end = (): Promise<unknown> =>
      id === undefined
        ? api.DELETE('/api/v1/auth/sign-ins')
        : api.DELETE('/api/v1/users/{id}/sign-ins', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, end, 'The sign-ins have ended.')) this.list.reload();
  }
}
