import { Component, inject } from '@angular/core';
import { Router } from '@angular/router';
import { api, body, type Schemas } from '../../api/client';
import { load } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { SETTING_GROUPS } from './setting-groups';
import { SettingsForm } from './settings-form';

@Component({
  selector: 'hb-settings-page',
  imports: [PageHeader, SettingsForm, State],
  template: `
    <hb-page-header heading="Settings" about="They apply to everyone, without a restart." />
    <hb-state [of]="settings">
      @if (settings.value(); as settings) {
        <div class="stack">
          @for (group of groups; track group.heading) {
            <hb-settings-form
              [group]="group"
              [current]="settings.current"
              [defaults]="settings.defaults"
              (saved)="adopt($event)"
            />
          }
        </div>
      }
    </hb-state>
  `,
  styles: '.stack { gap: 24px; padding-top: 8px; }',
})
export default class SettingsPage {
  private readonly feedback = inject(Feedback);
  private readonly session = inject(Session);
  private readonly router = inject(Router);
  protected readonly groups = SETTING_GROUPS;
  protected readonly settings = load(async (request) => {
    const [current, filters] = await Promise.all([
      body(api.GET('/api/v1/settings', request)),
      body(api.GET('/api/v1/settings/filter-defaults', request)),
    ]);
    return { current, defaults: { filters } };
  });

  protected async adopt(current: Schemas['CurrentSettings']): Promise<void> {
    this.settings.value.update((before) => before && { ...before, current });
    await this.feedback.attempt(() => this.session.refresh(), 'The settings are saved.');
    if (this.session.me()?.mustEnrolTotp) await this.router.navigateByUrl('/profile');
  }
}
