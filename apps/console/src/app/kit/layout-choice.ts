import { Component, computed, inject, input } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { FormControl, ReactiveFormsModule } from '@angular/forms';
import { allPages } from '../api/all-pages';
import { api } from '../api/client';
import { load } from '../api/load';
import { Session } from '../session/session';
import { Field } from './field';
import { layoutLabel, LayoutNotice } from './layout-notice';

/** The layouts for a kind of export, and the one that is chosen. Make it where `inject` works. */
export class LayoutControl {
  readonly control = new FormControl('', { nonNullable: true });
  private readonly id = toSignal(this.control.valueChanges);
  private readonly all = load((request) =>
    allPages((query) => api.GET('/api/v1/export-layouts', { ...request, params: { query } })),
  );
  readonly offered = computed(() => (this.all.value() ?? []).filter(({ kind }) => kind === this.kind()));
  readonly chosen = computed(() => this.offered().find(({ id }) => String(id) === this.id()));

  constructor(private readonly kind: () => string) {}

  /** What it replaces in the order of an export. */
  order(timeZone: string): { layoutId: number; columns: undefined; timeZone: string } | undefined {
    const layout = this.chosen();
    return layout && { layoutId: layout.id, columns: undefined, timeZone: layout.timeZone ?? timeZone };
  }
}

@Component({
  selector: 'hb-layout-choice',
  imports: [Field, LayoutNotice, ReactiveFormsModule],
  template: `
    @if (of().offered().length > 0) {
      <hb-field label="Layout">
        <select [formControl]="of().control">
          <option value="">Standard</option>
          @for (layout of of().offered(); track layout.id) {
            @let isBarred = layout.showsCustomers && !seesCustomers;
            <option [value]="layout.id" [disabled]="isBarred">
              {{ label(layout) }}{{ isBarred ? ': your roles do not show customer details' : '' }}
            </option>
          }
        </select>
      </hb-field>
      <hb-layout-notice [of]="of().chosen()" />
    }
  `,
  styles: ':host { display: contents; }',
})
export class LayoutChoice {
  readonly of = input.required<LayoutControl>();
  protected readonly seesCustomers = inject(Session).can('customers.read');
  protected readonly label = layoutLabel;
}
