import { Component, computed, inject } from '@angular/core';
import {
  type FormControl,
  type FormGroup,
  NonNullableFormBuilder,
  ReactiveFormsModule,
  Validators,
} from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { allPages } from '../../api/all-pages';
import { api, body, type Schemas } from '../../api/client';
import { load } from '../../api/load';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Feedback } from '../../kit/feedback';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { zoneNames } from '../../time/display-zone';
import type { Device } from './device';

type SourceForm = FormGroup<{ address: FormControl<string>; hostname: FormControl<string> }>;

@Component({
  selector: 'hb-device-dialog',
  imports: [DialogFrame, Field, Icon, MatButtonModule, ReactiveFormsModule],
  templateUrl: './device-dialog.html',
  styles: `
    .fields {
      grid-template-columns: 1fr 1fr;
    }
    .source {
      position: relative;
    }
    .source.one-of-many {
      padding-right: 40px;
    }
    .source button {
      position: absolute;
      top: 22px;
      right: 0;
    }
    h3 {
      padding-top: 12px;
      border-top: 1px solid var(--line);
    }
  `,
})
export class DeviceDialog {
  protected readonly device = inject<Device | null>(MAT_DIALOG_DATA);
  private readonly feedback = inject(Feedback);
  private readonly build = inject(NonNullableFormBuilder);
  protected readonly zones = zoneNames(this.device?.timeZone ?? '');
  private readonly known = load((request) =>
    allPages((query) => api.GET('/api/v1/formats', { ...request, params: { query } })),
  );
  protected readonly formats = computed(() => [
    ...new Set([this.device?.format ?? [], (this.known.value() ?? []).map(({ name }) => name)].flat()),
  ]);
  protected readonly habits = [
    { name: 'logsCloses', label: 'Logs the end of a connection', hint: '' },
    { name: 'sharesPorts', label: 'Shares a public port', hint: 'Among subscribers, by destination.' },
  ];

  protected readonly form = this.build.group({
    name: this.device?.name ?? '',
    sources: this.build.array((this.device?.sources ?? [undefined]).map((source) => this.sourceForm(source))),
    timeZone: this.device?.timeZone ?? 'UTC',
    clock: this.build.control<Device['clock']>(this.device?.clock ?? 'device'),
    relay: this.device?.relay ?? false,
    registered: this.device?.registered ?? true,
    format: this.device?.format ?? '',
    logsCloses: this.build.control(this.device?.logsCloses ?? null),
    sharesPorts: this.build.control(this.device?.sharesPorts ?? null),
    assumedLifetimeSeconds: [this.device?.assumedLifetimeSeconds ?? 5400, Validators.required],
    radiusSecret: '',
    forgetsSecret: false,
    nasName: this.device?.nasName ?? '',
    swapsOctets: this.device?.swapsOctets ?? false,
    octetUnit: [this.device?.octetUnit ?? 1, Validators.required],
  });
  protected readonly submission = new DialogForm(this.form);

  protected sourceForm(source?: Device['sources'][number]): SourceForm {
    return this.build.group({
      address: [source?.address ?? '', Validators.required],
      hostname: source?.hostname ?? '',
    });
  }

  protected async save(): Promise<void> {
    const { name, sources, format, nasName, radiusSecret, forgetsSecret, registered, ...plain } =
      this.form.getRawValue();
    const fields = {
      ...plain,
      name: name.trim() || null,
      sources: sources.map(({ address, hostname }) => ({
        address: address.trim(),
        hostname: hostname.trim() || null,
      })),
      format: format || null,
      nasName: nasName.trim() || null,
      radiusSecret: radiusSecret || (forgetsSecret ? null : undefined),
    };
    if (this.form.valid && !(await this.mayStopAccepting(registered ? fields.sources : []))) return;
    this.submission.finish(() => {
      if (!this.device) return body(api.POST('/api/v1/devices', { body: fields }));
      const change = this.edited({ ...fields, registered });
      return body(
        api.PATCH('/api/v1/devices/{id}', { params: { path: { id: String(this.device.id) } }, body: change }),
      );
    });
  }

  /** Asks first if an address that is registered now would no longer be. */
  private async mayStopAccepting(kept: { address: string }[]): Promise<boolean> {
    const before = this.device?.registered ? this.device.sources : [];
    const gone = before
      .map(({ address }) => address)
      .filter((address) => !kept.some((source) => source.address === address));
    if (gone.length === 0) return true;
    return this.feedback.confirm({
      heading: `Stop accepting ${gone.join(', ')}?`,
      consequence: 'Unless HB_SOURCES or a relay accepts it, what it sends from now on is refused and lost.',
      action: 'Stop accepting',
    });
  }

  /** So that the audit trail tells what was changed, and a colleague's change to another field stays. */
  private edited(fields: Schemas['DeviceUpdate']): Schemas['DeviceUpdate'] {
    const before: Record<string, unknown> = { ...this.device };
    return Object.fromEntries(
      Object.entries(fields).filter(
        ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]),
      ),
    );
  }
}
