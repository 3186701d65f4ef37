import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { fetchPermissions, fetchRoles, type Role } from '../../access/lists';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { State } from '../../kit/state';
import { type Permission, Session } from '../../session/session';
import { type RoleDraft, RoleDialog } from './role-dialog';

@Component({
  selector: 'hb-roles-page',
  imports: [Icon, MatButtonModule, PageHeader, RowMenu, State],
  templateUrl: './roles-page.html',
  styleUrl: './roles-page.css',
})
export default class RolesPage {
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly plural = plural;

  protected readonly matrix = load(async (request) => {
    const [roles, permissions] = await Promise.all([fetchRoles(request), fetchPermissions(request)]);
    const areas = [...new Set(permissions.map(({ area }) => area))].map((name) => ({
      name,
      permissions: permissions.filter(({ area }) => area === name),
    }));
    return { roles, permissions, areas };
  });

  /** The ticks that are not saved yet, by role. */
  private readonly drafts = signal<Record<number, Permission[] | undefined>>({});
  protected readonly changed = computed(() =>
    (this.matrix.value()?.roles ?? []).filter((role) =>
      [...role.permissions, ...this.granted(role)].some((permission) => this.isChanged(role, permission)),
    ),
  );
  protected readonly changedNames = computed(() =>
    this.changed()
      .map(({ name }) => name)
      .join(', '),
  );
  protected readonly saving = signal(false);

  protected granted({ id, permissions }: Role): Permission[] {
    return this.drafts()[id] ?? permissions;
  }

  protected isChanged(role: Role, permission: Permission): boolean {
    return this.granted(role).includes(permission) !== role.permissions.includes(permission);
  }

  protected toggle(role: Role, permission: Permission): void {
    const now = this.granted(role);
    this.draft(
      role,
      now.includes(permission) ? now.filter((other) => other !== permission) : [...now, permission],
    );
  }

  private draft({ id }: Role, permissions?: Permission[]): void {
    this.drafts.update((drafts) => ({ ...drafts, [id]: permissions }));
  }

  protected discard(): void {
    this.drafts.set({});
  }

  protected async save(): Promise<void> {
    this.saving.set(true);
    await this.feedback.attempt(async () => {
      for (const role of this.changed()) await this.savePermissions(role);
      await this.session.refresh();
    }, 'The permissions are saved.');
    this.saving.set(false);
  }

  private async savePermissions(role: Role): Promise<void> {
    const params = { path: { id: String(role.id) } };
    const saved = await body(
      api.PATCH('/api/v1/roles/{id}', { params, body: { permissions: this.granted(role) } }),
    );
    this.matrix.value.update(
      (matrix) =>
        matrix && { ...matrix, roles: matrix.roles.map((each) => (each.id === saved.id ? saved : each)) },
    );
    this.draft(role);
  }

  protected actionsFor(role: Role): RowAction[] {
    const permissions = this.granted(role);
    return [
      {
        label: 'Edit',
        icon: 'edit',
        run: () => this.edit({ ...role, permissions }, role),
        hidden: role.builtIn,
      },
      { label: 'Duplicate', icon: 'copy', run: () => this.edit({ name: `${role.name} copy`, permissions }) },
      { label: 'Delete', icon: 'delete', run: () => this.remove(role), hidden: role.builtIn, danger: true },
    ];
  }

  protected async edit(draft: Omit<RoleDraft, 'all'> = {}, role?: Role): Promise<void> {
    const all = this.matrix.value()?.permissions ?? [];
    const saved = await this.feedback.open<Role>(RoleDialog, { ...draft, all } satisfies RoleDraft, '620px');
    if (!saved) return;
    if (role) this.draft(role);
    this.matrix.reload();
    await this.feedback.attempt(() => this.session.refresh(), `${saved.name} is saved.`);
  }

  private async remove({ id, name }: Role): Promise<void> {
    const question = {
      heading: `Delete the role ${name}?`,
      consequence: 'This cannot be undone.',
      action: 'Delete',
    };
    const remove = (): Promise<unknown> =>
      api.DELETE('/api/v1/roles/{id}', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, remove, `${name} is deleted.`)) this.matrix.reload();
  }
}
