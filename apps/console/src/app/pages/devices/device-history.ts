import { Component, inject, input, output, type Type } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { type RowAction, RowMenu } from '../../kit/row-menu';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { CorrectionDialog } from './correction-dialog';
import { type Correction, type Realm, replaceEntry } from './dated-entries';
import { type Device, offsetInWords } from './device';
import { RealmDialog } from './realm-dialog';

type List = 'realms' | 'clockCorrections';

const DIALOGS: Record<List, Type<unknown>> = { realms: RealmDialog, clockCorrections: CorrectionDialog };

/** The dated settings, which also change answers about the past. */
@Component({
  selector: 'hb-device-history',
  imports: [Icon, MatButtonModule, RowMenu, Time],
  templateUrl: './device-history.html',
})
export class DeviceHistory {
  readonly device = input.required<Device>();
  readonly changed = output();
  private readonly feedback = inject(Feedback);
  protected readonly session = inject(Session);
  protected readonly offsetInWords = offsetInWords;

  protected actionsFor(list: List, entry: Correction | Realm): RowAction[] {
    return [
      { label: 'Edit', icon: 'edit', run: () => this.edit(list, entry) },
      { label: 'Remove', icon: 'delete', run: () => this.remove(list, entry), danger: true },
    ];
  }

  protected async edit(list: List, entry?: Correction | Realm): Promise<void> {
    if (await this.feedback.open(DIALOGS[list], { device: this.device(), entry })) this.changed.emit();
  }

  private async remove(list: List, entry: Correction | Realm): Promise<void> {
    const question = {
      heading: list === 'realms' ? 'Remove this realm entry?' : 'Remove this correction?',
      consequence: 'Look-ups and searches about that time may then name other subscribers.',
      action: 'Remove',
    };
    if (await this.feedback.attemptIfSure(question, () => replaceEntry(this.device(), list, entry)))
      this.changed.emit();
  }
}
