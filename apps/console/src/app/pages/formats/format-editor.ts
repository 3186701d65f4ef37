import { Component, inject, input, type OnInit, output } from '@angular/core';
import {
  type FormControl,
  type FormGroup,
  NonNullableFormBuilder,
  ReactiveFormsModule,
} from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { Field } from '../../kit/field';
import { PROTOCOL_NAMES } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { State } from '../../kit/state';
import { FormError, Submission } from '../../kit/submission';
import { Trial } from './trial';
import { EVENT_NAMES, type Format, type Rule } from './words';

type RuleForm = FormGroup<{ [Key in keyof Rule]: FormControl<Rule[Key]> }>;

@Component({
  selector: 'hb-format-editor',
  imports: [Field, FormError, Icon, MatButtonModule, ReactiveFormsModule, State, Trial],
  host: { class: 'thirds' },
  templateUrl: './format-editor.html',
  styles: `
    :host {
      align-items: start;
    }
    fieldset {
      padding: 12px;
      border: 1px solid var(--line);
      border-radius: var(--radius);
    }
    legend {
      padding: 0 4px;
      font-weight: 550;
    }
    .remove {
      align-self: end;
      justify-self: end;
      grid-column: -2;
    }
  `,
})
export class FormatEditor implements OnInit {
  /** Null for a new one. */
  readonly format = input.required<Format | null>();
  /** Whether it was saved. */
  readonly closed = output<boolean>();
  private readonly build = inject(NonNullableFormBuilder);
  protected readonly form = this.build.group({
    name: '',
    title: '',
    sharesPorts: true,
    rules: this.build.array<RuleForm>([]),
  });
  protected readonly submission = new Submission(this.form);
  protected readonly fields = load((request) => body(api.GET('/api/v1/formats/fields', request)));
  protected readonly events = Object.entries(EVENT_NAMES);
  protected readonly protocols = [6, 17, 1, 132].map((number) => ({ number, name: PROTOCOL_NAMES[number] }));
  protected readonly example = 'map {protocol} {privateIp}:{privatePort} to {publicIp}:{publicPort}';
  protected readonly rules = (): Rule[] => this.form.controls.rules.getRawValue();

  ngOnInit(): void {
    const format = this.format();
    if (!format) return this.addRule();
    format.rules.forEach((rule) => this.addRule(rule));
    this.form.patchValue(format);
    this.form.controls.name.disable();
  }

  protected addRule(rule: Rule = { event: 'open', pattern: '', protocol: null }): void {
    this.form.controls.rules.push(this.build.group(rule));
  }

  protected inBraces(name: string): string {
    return `{${name}}`;
  }

  protected async save(): Promise<void> {
    const { title, ...values } = this.form.getRawValue();
    const format = { ...values, title: title.trim() || undefined };
    const saved = await this.submission.run(() =>
      this.format()
        ? api.PUT('/api/v1/formats/{name}', { params: { path: { name: format.name } }, body: format })
        : api.POST('/api/v1/formats', { body: format }),
    );
    if (saved) this.closed.emit(true);
  }
}
