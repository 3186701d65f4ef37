import { Component, computed, inject, input, output } from '@angular/core';
import { FormControl, FormRecord, ReactiveFormsModule, type AbstractControl } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { namingEntry } from '../../kit/entries';
import { Feedback } from '../../kit/feedback';
import { Field } from '../../kit/field';
import { FormError, Submission } from '../../kit/submission';
import { zoneNames } from '../../time/display-zone';
import type { Setting, SettingGroup } from './setting-groups';
import { fromInput, nested, toInput, valueAt } from './setting-values';

type Settings = Schemas['CurrentSettings'];

/** Nested as the API's fields are, so that a refusal finds its control. */
function formOf(tree: unknown): AbstractControl {
  if (tree instanceof FormControl) return tree;
  return new FormRecord(
    Object.fromEntries(Object.entries(tree as object).map(([name, branch]) => [name, formOf(branch)])),
  );
}

/** One group of settings. It sends only those that were changed. */
@Component({
  selector: 'hb-settings-form',
  imports: [Field, FormError, MatButtonModule, ReactiveFormsModule],
  templateUrl: './settings-form.html',
  styles: `
    :host {
      display: grid;
      grid-template-columns: 240px minmax(0, 720px);
      gap: 8px 32px;
    }
    h2 {
      margin: 4px 0;
    }
    .fields {
      grid-template-columns: 1fr 1fr;
      gap: 16px;
    }
    footer {
      padding: 10px 16px;
      border-top: 1px solid var(--line);
    }
    .switch p {
      margin-left: 23px;
    }
    .switch label {
      font-weight: 550;
    }
    @media (max-width: 1000px) {
      :host {
        grid-template-columns: minmax(0, 1fr);
      }
    }
  `,
})
export class SettingsForm {
  readonly group = input.required<SettingGroup>();
  readonly current = input.required<Settings>();
  /** What the settings that are null follow, nested as they are. */
  readonly defaults = input.required<object>();
  readonly saved = output<Settings>();
  private readonly feedback = inject(Feedback);
  protected readonly zones = computed(() => zoneNames(this.current().displayZone));

  /** As text, so that saving another group leaves what is typed in this one alone. */
  private readonly stored = computed(() =>
    JSON.stringify(this.group().settings.map(({ path }) => valueAt(this.current(), path))),
  );

  protected readonly editor = computed(() => {
    const values = JSON.parse(this.stored()) as unknown[];
    const rows = this.group().settings.map((setting, index) => ({
      setting,
      before: values[index],
      control: new FormControl(toInput(setting, values[index]), { nonNullable: true }),
    }));
    const form = formOf(
      nested(Object.fromEntries(rows.map(({ setting, control }) => [setting.path, control]))),
    ) as FormRecord;
    return { rows, form, submission: new Submission(form) };
  });

  protected defaultOf(setting: Setting): string {
    return toInput(setting, valueAt(this.defaults(), setting.path) ?? '') as string;
  }

  protected toggleDefault(setting: Setting, control: FormControl<unknown>): void {
    control.setValue(control.value === null ? this.defaultOf(setting) : null);
  }

  protected changes(): { setting: Setting; value: unknown }[] {
    return this.editor().rows.flatMap(({ setting, control, before }) => {
      const value = fromInput(setting, control.value);
      return JSON.stringify(value) === JSON.stringify(before) ? [] : [{ setting, value }];
    });
  }

  protected async save(): Promise<void> {
    const changes = this.changes();
    if (changes.length === 0) return;
    const consequence = [
      ...new Set(changes.flatMap(({ setting, value }) => setting.warning?.(value) || [])),
    ].join(' ');
    if (
      consequence &&
      !(await this.feedback.confirm({ heading: 'Save these settings?', consequence, action: 'Save anyway' }))
    )
      return;
    const values = Object.fromEntries(changes.map(({ setting, value }) => [setting.path, value]));
    await this.editor().submission.run(async () =>
      this.saved.emit(
        await body(api.PATCH('/api/v1/settings', { body: nested(values) })).catch(
          namingEntry(values as Record<string, unknown[]>),
        ),
      ),
    );
  }
}
