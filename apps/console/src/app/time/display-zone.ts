import { computed, inject, Injectable } from '@angular/core';
import { remembered } from '../session/remembered';
import { Session } from '../session/session';

function isZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
export const BROWSER_ZONE = ownZone?.includes('/') && isZone(ownZone) ? ownZone : 'UTC';

/** The choices for a select. Browsers list one name for each zone, so those in use are added. */
export const zoneNames = (...inUse: string[]): string[] => [
  ...new Set(['UTC', ...[...inUse, ...Intl.supportedValuesOf('timeZone')].filter(Boolean).sort()]),
];

/** The zone that times are shown and typed in: the user's choice, or else the organisation's. */
@Injectable({ providedIn: 'root' })
export class DisplayZone {
  private readonly session = inject(Session);
  private readonly choice = remembered<string>('zone', '', isZone);
  readonly ofSite = computed(() => {
    const zone = this.session.me()?.displayZone ?? 'UTC';
    return isZone(zone) ? zone : 'UTC';
  });
  readonly name = computed(() => this.choice() || this.ofSite());

  choose(name: string): void {
    this.choice.set(name === this.ofSite() ? '' : name);
  }
}
