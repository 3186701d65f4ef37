import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../api/client';
import { PagedList } from '../api/paged-list';
import { Feedback } from '../kit/feedback';
import { Icon } from '../kit/icon';
import { Paged } from '../kit/paged';
import { Session } from '../session/session';
import { millisOf } from '../time/clock';
import { Ago, Time } from '../time/time';
import { KeyDialog } from './key-dialog';
import { type Secret, SecretDialog } from './secret-dialog';

type ApiKey = Schemas['ApiKeyList']['items'][number];

@Component({
  selector: 'hb-api-keys',
  imports: [Ago, Icon, MatButtonModule, Paged, Time],
  host: { class: 'card' },
  template: `
    <header>
      <h2 class="spacer">API keys</h2>
      @if (mayCreate()) {
        <button type="button" matButton="outlined" (click)="create()"><hb-icon name="plus" /> New key</button>
      }
    </header>
    <hb-paged
      [list]="list"
      label="API keys"
      empty="No API keys"
      hint="A key lets a program use the API with some of its owner’s permissions."
    >
      <table class="table">
        <thead>
          <tr>
            <th>Name</th>
            <th>Begins with</th>
            <th>Permissions</th>
            <th>Last used</th>
            <th>Expires</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          @for (key of list.items(); track key.id) {
            <tr>
              <th scope="row" class="clipped">{{ key.name }}</th>
              <td class="mono nowrap">{{ key.prefix }}…</td>
              <td class="muted">{{ key.permissions.join(', ') }}</td>
              <td><hb-ago [at]="key.lastUsedAt" /></td>
              <td>
                @if (hasExpired(key)) {
                  <span class="badge warn">Expired</span>
                } @else {
                  <hb-time [at]="key.expiresAt" format="yyyy-MM-dd HH:mm" absent="never" />
                }
              </td>
              <td class="actions">
                <button
                  type="button"
                  matButton
                  class="danger"
                  [attr.aria-label]="'Revoke ' + key.name"
                  (click)="revoke(key)"
                >
                  Revoke
                </button>
              </td>
            </tr>
          }
        </tbody>
      </table>
    </hb-paged>
  `,
})
export class ApiKeys {
  /** Another user's. Without it, one's own. */
  readonly userId = input<number>();
  private readonly feedback = inject(Feedback);
  private readonly session = inject(Session);
  protected readonly mayCreate = computed(
    () => this.userId() === undefined && this.session.can('keys.create'),
  );

  protected readonly list = new PagedList(
    () => this.userId() ?? null,
    (id, query, request) =>
      id === null
        ? body(api.GET('/api/v1/auth/api-keys', { ...request, params: { query } }))
        : body(
            api.GET('/api/v1/users/{id}/api-keys', {
              ...request,
              params: { path: { id: String(id) }, query },
            }),
          ),
    { size: 10 },
  );

  protected hasExpired({ expiresAt }: ApiKey): boolean {
    return expiresAt !== null && millisOf(expiresAt) < Date.now();
  }

  protected async create(): Promise<void> {
    const key = await this.feedback.open<Schemas['CreatedApiKey']>(KeyDialog, null, '620px');
    if (!key) return;
    this.list.reload();
    const about = 'Send it in the header “Authorization: Bearer <key>”.';
    await this.feedback.open(SecretDialog, {
      heading: `Key “${key.name}”`,
      about,
      secret: key.token,
    } satisfies Secret);
  }

  protected async revoke({ id: credentialId, name }: ApiKey): Promise<void> {
    const id = this.userId();
    const question = {
      heading: `Revoke “${name}”?`,
      consequence: 'Programs that use this key will be refused. This cannot be undone.',
      action: 'Revoke',
    };
    const revoke = (): Promise<unknown> =>
      id === undefined
        ? api.DELETE('/api/v1/auth/api-keys/{id}', { params: { path: { id: credentialId } } })
        : api.DELETE('/api/v1/users/{id}/api-keys/{credentialId}', {
            params: { path: { id: String(id), credentialId } },
          });
    if (await this.feedback.attemptIfSure(question, revoke, 'The key is revoked.')) this.list.reload();
  }
}
