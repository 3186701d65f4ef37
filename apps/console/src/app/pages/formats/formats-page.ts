import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { RecipePicker } from '../dashboard/guide/recipe-picker';
import { natRecipes } from '../dashboard/guide/recipes';
import { FormatEditor } from './format-editor';
import { Trial } from './trial';
import { EVIDENCE_NAMES, type Format } from './words';

@Component({
  selector: 'hb-formats-page',
  imports: [FormatEditor, Icon, MatButtonModule, PageHeader, RecipePicker, State, Trial],
  templateUrl: './formats-page.html',
  styles: '.columns { --least: 480px; align-items: start; }',
})
export default class FormatsPage {
  private readonly feedback = inject(Feedback);
  protected readonly mayManage = inject(Session).can('devices.manage');
  protected readonly formats = load((request) => body(api.GET('/api/v1/formats', request)));
  protected readonly setup = load((request) => body(api.GET('/api/v1/devices/setup', request)));
  protected readonly editing = signal<{ format: Format | null } | undefined>(undefined);
  protected readonly recipes = computed(() => natRecipes(this.formats.value()?.items ?? []));
  protected readonly address = computed(() => this.setup.value()?.addresses[0] ?? location.hostname);
  protected readonly port = computed(
    () =>
      this.setup
        .value()
        ?.listeners.find(({ channel, protocol }) => channel === 'syslog' && protocol === 'UDP')?.port,
  );

  protected basis({ evidence, rules }: Format): string {
    return evidence ? EVIDENCE_NAMES[evidence] : `${plural(rules.length, 'rule')} of your own`;
  }

  protected closeEditor(saved: boolean): void {
    this.editing.set(undefined);
    if (!saved) return;
    this.formats.reload();
    void this.feedback.say('Saved. It applies to lines from now on.');
  }

  protected async remove({ name, title }: Format): Promise<void> {
    const sure = await this.feedback.confirm({
      heading: `Delete ${title}?`,
      consequence: 'Lines in this format will no longer be stored. What was read in it stays.',
      action: 'Delete',
    });
    if (!sure) return;
    await this.feedback.attempt(
      () => api.DELETE('/api/v1/formats/{name}', { params: { path: { name } } }),
      'Deleted.',
    );
    this.formats.reload();
  }
}
