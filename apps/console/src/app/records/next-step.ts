import { Component, computed, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { filled } from '../api/url-query';
import { Icon } from '../kit/icon';
import { Session } from '../session/session';
import type { Connection, SubscriberSession } from './columns';

/** Where a row leads: a connection to its look-up, and a session to its connections. */
@Component({
  selector: 'hb-next-step',
  imports: [Icon, MatButtonModule, RouterLink],
  template: `
    @if (link(); as link) {
      <a matButton="filled" [routerLink]="link.path" [queryParams]="link.query"
        ><hb-icon [name]="link.icon" /> {{ link.label }}</a
      >
    }
  `,
})
export class NextStep {
  readonly row = input.required<Connection | SubscriberSession>();
  readonly reference = input<string>();
  private readonly session = inject(Session);

  protected readonly link = computed(() => {
    const [row, reference] = [this.row(), this.reference()];
    if ('publicIp' in row) {
      if (!row.publicIp || !this.session.can('lookups.run')) return null;
      const query = filled({
        ip: row.publicIp,
        port: row.publicPort,
        time: row.started ?? row.ended,
        protocol: row.protocol,
        reference,
      });
      return { label: 'Who was it?', icon: 'lookup', path: '/lookup', query } as const;
    }
    if (!row.username && !row.privateIp) return null;
    const holder = row.username ? { username: row.username } : { privateIp: row.privateIp };
    const query = filled({ from: row.started, to: row.ended ?? 'now', ...holder, reference });
    return { label: 'Connections of that time', icon: 'search', path: '/search', query } as const;
  });
}
