import { Component, inject, input } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { loadFor } from '../../api/load';
import { Feedback } from '../../kit/feedback';
import { FormatPipe } from '../../kit/format-pipe';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { VolumeDialog } from './volume-dialog';

type Volume = Schemas['VolumeItem'];

const TEN_YEARS = 3650;

@Component({
  selector: 'hb-disks',
  imports: [FormatPipe, Icon, MatButtonModule, RowMenu, State],
  template: `
    <section class="card">
      <header>
        <h2>Disks</h2>
        <span class="spacer"></span>
        @if (session.can('storage.manage')) {
          <button type="button" matButton (click)="edit()"><hb-icon name="plus" /> Add volume</button>
        }
      </header>
      <hb-state [of]="state">
        @if (state.value(); as storage) {
          <div class="scroll" tabindex="0" role="region" aria-label="Disks">
            <table class="table">
              <thead>
                <tr>
                  <th>Where</th>
                  <th class="number">Used</th>
                  <th class="number">Free</th>
                  <th class="number">Limit</th>
                  <th>Full in</th>
                  <th><span class="visually-hidden">Actions</span></th>
                </tr>
              </thead>
              <tbody>
                <tr>
                  <td>PostgreSQL</td>
                  <td class="number">{{ storage.database.usedBytes | format: 'bytes' }}</td>
                  <td class="number">{{ storage.database.freeBytes | format: 'bytes' }}</td>
                  <td class="number">—</td>
                  <td>
                    <span [class]="toneOf(storage.database.daysUntilFull)">{{
                      inWords(storage.database.daysUntilFull)
                    }}</span>
                  </td>
                  <td></td>
                </tr>
                @for (volume of storage.volumes; track volume.id) {
                  <tr>
                    <td>
                      Volume {{ volume.id }} <span class="mono muted">{{ volume.path }}</span>
                    </td>
                    <td class="number">{{ volume.usedBytes | format: 'bytes' }}</td>
                    <td class="number">{{ volume.freeBytes | format: 'bytes' }}</td>
                    <td class="number">{{ volume.limitBytes | format: 'bytes' }}</td>
                    <td>
                      @if (volume.problem) {
                        <span class="badge bad" [title]="volume.problem">Not mounted</span>
                      } @else if (!volume.accepting) {
                        <span class="badge">Takes no new days</span>
                      } @else {
                        <span [class]="toneOf(volume.daysUntilFull)">{{
                          inWords(volume.daysUntilFull)
                        }}</span>
                      }
                    </td>
                    <td class="actions">
                      @if (session.can('storage.manage')) {
                        <hb-row-menu [name]="volume.path" [actions]="actionsFor(volume)" />
                      }
                    </td>
                  </tr>
                }
              </tbody>
            </table>
          </div>
          <p class="growth muted small">
            A day brings {{ plural(storage.growth.connections, 'connection') }}, taking
            {{ storage.growth.hotBytes | format: 'bytes' }} hot and
            {{ storage.growth.archiveBytes | format: 'bytes' }} archived, and
            {{ storage.growth.accountingBytes | format: 'bytes' }} of accounting. Forecasts assume that
            nothing expires.
          </p>
        }
      </hb-state>
    </section>
  `,
  styles: '.growth { padding: 10px 16px; border-top: 1px solid var(--line); }',
})
export class Disks {
  readonly version = input.required<string>();

  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly plural = plural;
  protected readonly state = loadFor(
    this.version,
    (_, request) => body(api.GET('/api/v1/storage', request)),
    { keep: true },
  );

  protected inWords(days: number | null): string {
    if (days === null) return '—';
    return days === 0 ? 'Full' : days > TEN_YEARS ? 'Over ten years' : plural(days, 'day');
  }

  protected toneOf(days: number | null): string {
    return days === null || days > 30 ? '' : `badge ${days > 7 ? 'warn' : 'bad'}`;
  }

  protected actionsFor(volume: Volume): RowAction[] {
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(volume) },
      {
        label: 'Remove',
        icon: 'delete',
        run: () => this.remove(volume),
        hidden: volume.periods > 0,
        danger: true,
      },
    ];
  }

  protected async edit(volume?: Volume): Promise<void> {
    if (await this.feedback.open(VolumeDialog, volume)) this.state.reload();
  }

  private async remove({ id, path }: Volume): Promise<void> {
    const question = {
      heading: `Remove volume ${id}?`,
      consequence: `No day will be archived to ${path}. The directory itself stays.`,
      action: 'Remove',
    };
    const remove = (): Promise<unknown> =>
      api.DELETE('/api/v1/storage/volumes/{id}', { params: { path: { id: String(id) } } });
    if (await this.feedback.attemptIfSure(question, remove)) this.state.reload();
  }
}
