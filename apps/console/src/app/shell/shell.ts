import { Component, computed, inject } from '@angular/core';
import { MatMenuModule } from '@angular/material/menu';
import { PRIMARY_OUTLET, Router, RouterLink, RouterOutlet } from '@angular/router';
import { Feedback } from '../kit/feedback';
import { Icon } from '../kit/icon';
import { Session } from '../session/session';
import { BROWSER_ZONE, DisplayZone } from '../time/display-zone';
import { AlertBadge } from './alert-badge';
import { MENU, PAGES } from './menu';
import { Theme } from './theme';

@Component({
  selector: 'hb-shell',
  imports: [AlertBadge, Icon, MatMenuModule, RouterLink, RouterOutlet],
  templateUrl: './shell.html',
  styleUrl: './shell.css',
})
export default class Shell {
  protected readonly session = inject(Session);
  protected readonly theme = inject(Theme);
  protected readonly zone = inject(DisplayZone);
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);

  protected readonly themes = [
    { value: 'light', label: 'Light', icon: 'sun' },
    { value: 'dark', label: 'Dark', icon: 'moon' },
    { value: 'system', label: 'As the system', icon: 'monitor' },
  ] as const;

  protected readonly groups = computed(() =>
    MENU.map(({ heading, entries }) => ({
      heading,
      entries: entries.filter(
        ({ needs, under }) => !under && !this.session.me()?.mustEnrolTotp && this.session.can(...needs),
      ),
    })).filter(({ entries }) => entries.length > 0),
  );

  /** The path of the menu item that the open page belongs to. */
  protected readonly current = computed(() => {
    const url = this.router.lastSuccessfulNavigation()?.finalUrl;
    const open = url?.root.children[PRIMARY_OUTLET]?.segments[0]?.path;
    return PAGES.find(({ path }) => path === open)?.under ?? open;
  });

  protected readonly zones = computed(() =>
    [
      { name: this.zone.ofSite(), note: 'the organisation’s' },
      { name: BROWSER_ZONE, note: 'this browser’s' },
      { name: 'UTC', note: '' },
      { name: this.zone.name(), note: '' },
    ].filter(({ name }, index, all) => all.findIndex((other) => other.name === name) === index),
  );

  protected async chooseOtherZone(): Promise<void> {
    const { ZoneDialog } = await import('./zone-dialog');
    await this.feedback.open(ZoneDialog, undefined, '400px');
  }

  protected signOut(): void {
    void this.feedback.attempt(() => this.session.signOut());
  }
}
