import { Component, inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { type FormControl, NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MAT_DIALOG_DATA } from '@angular/material/dialog';
import { distinctUntilChanged, map } from 'rxjs';
import { api, body, type Schemas } from '../../api/client';
import { DatedControls, DatedFields } from '../../kit/dated-fields';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { plural } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { unlessEdited } from '../../kit/unless-edited';
import { Shares } from './shares';

export type NatRule = Schemas['NatRuleItem'];

export const LAYOUTS: Record<NatRule['layout'], string> = {
  sequential: 'Sequential (RFC 7422)',
  netmap: 'Netmap',
  routeros: 'RouterOS export',
};

const FIGURES = [
  { name: 'firstPort', label: 'First port', usual: '1024' },
  { name: 'lastPort', label: 'Last port', usual: '65535' },
  { name: 'subscribersPerAddress', label: 'Subscribers per address', usual: 'As few as fit' },
  { name: 'portsPerSubscriber', label: 'Ports per subscriber', usual: 'As many as fit' },
  { name: 'dynamicShares', label: 'Dynamic shares', usual: '0' },
] as const;

/** A new rule is saved only once its preview has been seen. A stored one can only be ended or renamed. */
@Component({
  selector: 'hb-rule-dialog',
  imports: [DatedFields, DialogFrame, Field, Icon, ReactiveFormsModule, Shares],
  templateUrl: './rule-dialog.html',
})
export class RuleDialog {
  protected readonly before = inject<NatRule | null>(MAT_DIALOG_DATA) ?? undefined;
  protected readonly layouts = Object.entries(LAYOUTS);
  protected readonly figures = FIGURES;
  protected readonly plural = plural;
  protected readonly dated = new DatedControls(this.before);
  private readonly builder = inject(NonNullableFormBuilder);
  protected readonly form = this.builder.group({
    name: [this.before?.name ?? '', Validators.required],
    layout: this.builder.control<NatRule['layout']>('sequential'),
    privateAddresses: '',
    publicAddresses: '',
    firstPort: this.figure(),
    lastPort: this.figure(),
    subscribersPerAddress: this.figure(),
    portsPerSubscriber: this.figure(),
    dynamicShares: this.figure(),
    script: '',
    ...this.dated.controls,
  });
  protected readonly submission = new DialogForm(this.form);
  protected readonly preview = signal<Schemas['NatRulePreview'] | null>(null);

  constructor() {
    if (this.before) for (const name of ['since', 'realm'] as const) this.form.controls[name].disable();
    this.form.valueChanges
      .pipe(
        map(() => JSON.stringify(this.plan())),
        distinctUntilChanged(),
        takeUntilDestroyed(),
      )
      .subscribe(() => this.preview.set(null));
  }

  protected submit(): void {
    const { name } = this.form.getRawValue();
    const { until, note, ...fixed } = this.dated.value();
    const changes = { name, until, note };
    if (this.before) {
      const params = { path: { id: String(this.before.id) } };
      this.submission.finish(() => body(api.PATCH('/api/v1/nat-rules/{id}', { params, body: changes })));
    } else if (this.preview()) {
      this.submission.finish(() =>
        body(api.POST('/api/v1/nat-rules', { body: { ...changes, ...fixed, ...this.plan() } })),
      );
    } else {
      void this.submission.run(async () =>
        this.preview.set(
          await unlessEdited(
            () => this.plan(),
            (plan) => body(api.POST('/api/v1/nat-rules/preview', { body: plan })),
          ),
        ),
      );
    }
  }

  private figure(): FormControl<number | null> {
    return this.builder.control<number | null>(null);
  }

  private plan(): Omit<Schemas['NatRuleDraft'], 'privateIp' | 'publicIp' | 'port'> {
    const { layout, script, privateAddresses, publicAddresses, ...typed } = this.form.getRawValue();
    if (layout === 'routeros') return { layout, script };
    const figures = FIGURES.flatMap(({ name }) =>
      typed[name] === null ? [] : [[name, typed[name]] as const],
    );
    return { layout, privateAddresses, publicAddresses, ...Object.fromEntries(figures) };
  }
}
