import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { type Secret, SecretDialog } from '../../access/secret-dialog';
import { allPages } from '../../api/all-pages';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import type { Question } from '../../kit/confirm-dialog';
import { Empty } from '../../kit/empty';
import { Feedback } from '../../kit/feedback';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { mentions, SearchBox } from '../../kit/search-box';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Ago } from '../../time/time';
import { CredentialsDialog } from './credentials-dialog';
import { type User, UserDialog } from './user-dialog';

@Component({
  selector: 'hb-users-page',
  imports: [Ago, Empty, Icon, MatButtonModule, PageHeader, RowMenu, SearchBox, State],
  templateUrl: './users-page.html',
  styles: `
    .person {
      display: flex;
      align-items: center;
      gap: 10px;
      padding-block: 4px;
    }
    .initial {
      display: grid;
      flex: none;
      place-items: center;
      width: 30px;
      height: 30px;
      border-radius: 50%;
      background: var(--accent-tint);
      color: var(--accent);
      text-transform: uppercase;
    }
    .dot {
      margin-right: 6px;
    }
    .person p {
      font-weight: 400;
    }
  `,
})
export default class UsersPage {
  private readonly feedback = inject(Feedback);
  private readonly session = inject(Session);
  protected readonly plural = plural;
  protected readonly users = load((request) =>
    allPages((query) => api.GET('/api/v1/users', { ...request, params: { query } })),
  );
  protected readonly wanted = signal('');
  protected readonly shown = computed(() =>
    (this.users.value() ?? [])
      .filter(({ username, displayName, roles }) => mentions(this.wanted(), username, displayName, ...roles))
      .sort((one, other) => one.username.localeCompare(other.username)),
  );

  protected isMe({ id }: User): boolean {
    return id === this.session.me()?.user.id;
  }

  protected initialOf({ displayName, username }: User): string {
    return [...(displayName ?? username)][0] ?? '';
  }

  /** One's own password and authenticator change in the profile, against the present password. */
  protected actionsFor(user: User): RowAction[] {
    const isMe = this.isMe(user);
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(user) },
      {
        label: 'Sign-ins and keys',
        icon: 'key',
        run: () => this.feedback.open(CredentialsDialog, user, '860px'),
      },
      { label: 'Reset password', icon: 'lock', run: () => this.resetPassword(user), hidden: isMe },
      {
        label: 'Remove authenticator',
        icon: 'phone',
        run: () => this.removeTotp(user),
        hidden: isMe || !user.totpEnabled,
      },
      {
        label: 'Enable',
        icon: 'check-circle',
        run: () => this.setDisabled(user, false),
        hidden: !user.disabled,
      },
      {
        label: 'Disable',
        icon: 'ban',
        run: () => this.setDisabled(user, true),
        hidden: isMe || user.disabled,
      },
      { label: 'Delete', icon: 'delete', run: () => this.remove(user), hidden: isMe, danger: true },
    ];
  }

  protected async edit(user?: User): Promise<void> {
    const saved = await this.feedback.open<User>(UserDialog, user, '560px');
    if (!saved) return;
    this.users.reload();
    await this.feedback.attempt(() => this.session.refresh(), `${saved.username} is saved.`);
  }

  private async change(question: Question, work: () => Promise<unknown>, done?: string): Promise<void> {
    if (await this.feedback.attemptIfSure(question, work, done)) this.users.reload();
  }

  private resetPassword({ id, username }: User): Promise<void> {
    const consequence =
      'A new password is made for you to pass on. The old one stops working, and their sign-ins end.';
    return this.change(
      { heading: `Reset the password of ${username}?`, consequence, action: 'Reset' },
      async () => {
        const { password } = await body(
          api.POST('/api/v1/users/{id}/password', { params: { path: { id: String(id) } }, body: {} }),
        );
        const about = 'Pass it on by a safe way. They can change it in their profile.';
        await this.feedback.open(SecretDialog, {
          heading: `New password of ${username}`,
          about,
          secret: password ?? '',
        } satisfies Secret);
      },
    );
  }

  private removeTotp({ id, username }: User): Promise<void> {
    const consequence =
      'For a lost phone. They sign in with their password alone, and must set up an app again if that is required of them.';
    return this.change(
      { heading: `Remove the authenticator of ${username}?`, consequence, action: 'Remove' },
      () => api.DELETE('/api/v1/users/{id}/totp', { params: { path: { id: String(id) } } }),
      'The authenticator is removed.',
    );
  }

  private setDisabled({ id, username }: User, disabled: boolean): Promise<void> {
    const [action, consequence] = disabled
      ? ['Disable', 'Their sign-ins end, and their API keys stop working until they are enabled again.']
      : ['Enable', 'They can sign in again, and their API keys work again.'];
    return this.change(
      { heading: `${action} ${username}?`, consequence, action, harmless: !disabled },
      () => api.PATCH('/api/v1/users/{id}', { params: { path: { id: String(id) } }, body: { disabled } }),
      `${username} is ${disabled ? 'disabled' : 'enabled'}.`,
    );
  }

  private remove({ id, username }: User): Promise<void> {
    const consequence = 'Their account and API keys go for good. The audit trail keeps what they did.';
    return this.change(
      { heading: `Delete ${username}?`, consequence, action: 'Delete' },
      () => api.DELETE('/api/v1/users/{id}', { params: { path: { id: String(id) } } }),
      `${username} is deleted.`,
    );
  }
}
