import { Component, computed, inject, signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { api, body } from '../../api/client';
import { load, loadFor } from '../../api/load';
import { filled } from '../../api/url-query';
import { type Choice, Choices } from '../../kit/choices';
import { DialogForm } from '../../kit/dialog-form';
import { DialogFrame } from '../../kit/dialog-frame';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { LayoutChoice, LayoutControl } from '../../kit/layout-choice';
import { Session } from '../../session/session';
import { DisplayZone, zoneNames } from '../../time/display-zone';
import { type Range, resolveRange } from '../../time/range';
import { RangePicker } from '../../time/range-picker';
import { OUTCOME_CHOICES } from '../audit/audit-filters';
import { EXPORT_KINDS, type ExportJob, SUMMARIES } from './export-kinds';

const ANY: Choice = { value: '', label: 'Any' };

@Component({
  selector: 'hb-new-export-dialog',
  imports: [Choices, DialogFrame, Field, Icon, LayoutChoice, RangePicker, ReactiveFormsModule],
  templateUrl: './new-export-dialog.html',
  styles: `
    .fields,
    hb-choices {
      --least: 160px;
    }
    h3 {
      padding-top: 12px;
      border-top: 1px solid var(--line);
    }
    summary {
      font-weight: 550;
      cursor: pointer;
    }
    details hb-choices {
      margin-top: 8px;
    }
  `,
})
export class NewExportDialog {
  private readonly session = inject(Session);
  private readonly build = inject(NonNullableFormBuilder);
  private readonly zone = inject(DisplayZone).name();
  protected readonly zones = zoneNames(this.zone);
  protected readonly kinds = Object.entries(EXPORT_KINDS)
    .filter(([, { needs }]) => this.session.can(needs))
    .map(([name, kind]) => ({ name: name as ExportJob['kind'], ...kind }));
  protected readonly range = signal<Range>({ from: 'now-24h', to: 'now' });

  protected readonly form = this.build.group({
    kind: this.build.control(this.kinds[0]?.name ?? 'connections'),
    format: this.build.control<ExportJob['format']>('xlsx'),
    timeZone: this.zone,
    reference: '',
    columns: [[] as string[]],
    filter: this.build.record<string>(
      Object.fromEntries(
        this.kinds.flatMap(({ filters }) =>
          filters.map(({ name }) => [name, name === 'summary' ? 'bandwidth' : '']),
        ),
      ),
    ),
  });
  protected readonly submission = new DialogForm(this.form);
  protected readonly kind = toSignal(this.form.controls.kind.valueChanges, {
    initialValue: this.form.controls.kind.value,
  });
  protected readonly layout = new LayoutControl(this.kind);
  protected readonly filters = computed(() => EXPORT_KINDS[this.kind()]?.filters ?? []);

  private readonly described = load((request) => body(api.GET('/api/v1/exports/kinds', request)));
  protected readonly columns = computed(() =>
    (this.described.value()?.items.find(({ kind }) => kind === this.kind())?.columns ?? []).map(
      ({ name, title }) => ({ value: name, label: title }),
    ),
  );

  private readonly options = loadFor(
    () => this.session.can('search.run') || undefined,
    (_, request) => body(api.GET('/api/v1/search/options', request)),
  );
  /** Of the filters that are chosen, not typed. */
  protected readonly choices = computed((): Partial<Record<string, Choice[]>> => ({
    summary: Object.entries(SUMMARIES).map(([value, label]) => ({ value, label })),
    outcome: [ANY, ...OUTCOME_CHOICES],
    deviceId: [
      ANY,
      ...(this.options.value()?.devices ?? []).map(({ id, name }) => ({ value: String(id), label: name })),
    ],
  }));

  /** A subscriber's name must not turn into that of a user of the audit trail. */
  protected choose(kind: ExportJob['kind']): void {
    this.form.controls.filter.reset();
    this.layout.control.reset();
    this.form.patchValue({ kind, columns: [] });
  }

  protected start(): void {
    const { filter: typed, reference, ...rest } = this.form.getRawValue();
    const given = filled(Object.fromEntries(this.filters().map(({ name }) => [name, typed[name]])));
    const filter = { ...given, ...resolveRange(this.range()) };
    this.submission.finish(() =>
      api.POST('/api/v1/exports', {
        body: {
          ...rest,
          ...this.layout.order(rest.timeZone),
          filter,
          reference: reference.trim() || undefined,
        },
      }),
    );
  }
}
