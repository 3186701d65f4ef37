import { Component, computed, inject, input } from '@angular/core';
import { RouterLink } from '@angular/router';
import { load } from '../../api/load';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Session } from '../../session/session';
import { AlertList } from './alert-list';
import { Channels } from './channels';
import { fetchRules } from './rule';
import { Rules } from './rules';
import { Silences } from './silences';

@Component({
  selector: 'hb-alerts-page',
  imports: [AlertList, Channels, Icon, PageHeader, RouterLink, Rules, Silences],
  template: `
    <hb-page-header
      heading="Alerts"
      about="An alert fires once, and resolves by itself when its cause is gone."
    >
      <nav class="segments" aria-label="Alerts">
        @for (each of tabs; track each.name) {
          <a
            routerLink="."
            [queryParams]="{ tab: each.name }"
            [attr.aria-current]="each.name === shown() ? 'page' : null"
            >{{ each.title }}</a
          >
        }
      </nav>
    </hb-page-header>
    <div class="stack">
      @if (failing(); as failing) {
        <p class="notice warn" role="status">
          <hb-icon name="alert" />
          <span
            >{{ failing }} cannot be checked at present, so this may not be all. The Rules tab says why.</span
          >
        </p>
      }
      @switch (shown()) {
        @case ('history') {
          <hb-alert-list state="resolved" [rules]="rules.value() ?? []" />
        }
        @case ('silences') {
          <hb-silences [rules]="rules.value() ?? []" />
        }
        @case ('rules') {
          <hb-alert-rules [rules]="rules" />
        }
        @case ('channels') {
          <hb-alert-channels />
        }
        @default {
          <hb-alert-list state="firing" [rules]="rules.value() ?? []" />
        }
      }
    </div>
  `,
})
export default class AlertsPage {
  /** From the URL. */
  readonly tab = input<string>();

  protected readonly tabs = [
    { name: 'firing', title: 'Firing' },
    { name: 'history', title: 'History' },
    { name: 'silences', title: 'Silences' },
    { name: 'rules', title: 'Rules' },
    ...(inject(Session).can('alerts.manage') ? [{ name: 'channels', title: 'Channels' }] : []),
  ];
  protected readonly shown = computed(
    () => this.tabs.find(({ name }) => name === this.tab())?.name ?? 'firing',
  );
  protected readonly rules = load(fetchRules, { every: () => (this.shown() === 'rules' ? 3 : 20) });

  protected readonly failing = computed(() => {
    const count = this.rules.value()?.filter(({ problem }) => problem !== null).length;
    return count && this.shown() === 'firing' ? plural(count, 'rule') : null;
  });
}
