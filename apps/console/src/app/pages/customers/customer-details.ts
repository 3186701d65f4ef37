import { Component, computed, inject, input, linkedSignal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { allPages } from '../../api/all-pages';
import { api } from '../../api/client';
import { loadFor } from '../../api/load';
import { Icon } from '../../kit/icon';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { DETAILS } from './customer';

/** A subscriber's customer details as they were in a stretch of time. Nothing shows without the permission. */
@Component({
  selector: 'hb-customer-details',
  imports: [Icon, MatButtonModule, State, Time],
  template: `
    @if (isAllowed && isWanted()) {
      <section class="card">
        <header>
          <h2>Customer details</h2>
          <p class="muted small">
            They name the holder of the account {{ username() }}, and not who used it.
          </p>
        </header>
        <hb-state [of]="periods">
          <div class="periods stack">
            @if ((periods.value()?.length ?? 0) > 1) {
              <p class="notice warn">
                <hb-icon name="alert" /> The details changed within this time. Go by the dates.
              </p>
            }
            @for (period of periods.value(); track period.id) {
              <dl class="facts">
                @for (detail of details; track detail.name) {
                  @if (period[detail.name]; as value) {
                    <dt>{{ detail.label }}</dt>
                    <dd>
                      <bdi>{{ value }}</bdi>
                    </dd>
                  }
                }
                <dt>Applied from</dt>
                <dd><hb-time [at]="period.since" /></dd>
                <dt>Until</dt>
                <dd><hb-time [at]="period.until" absent="No end" /></dd>
              </dl>
            } @empty {
              <p class="muted">None are held for this time.</p>
            }
          </div>
        </hb-state>
      </section>
    } @else if (isAllowed) {
      <p class="no-print">
        <button type="button" matButton (click)="isWanted.set(true)">
          <hb-icon name="eye" /> Show the customer details of {{ username() }}
        </button>
      </p>
    }
  `,
  styles:
    ':host { display: contents; } .periods { padding: 0 16px 16px; } dl + dl { padding-top: 16px; border-top: 1px solid var(--line); }',
})
export class CustomerDetails {
  readonly username = input.required<string>();
  readonly during = input.required<{ from: string; to: string }>();
  readonly reference = input<string>();
  /** For one of several possible holders, most of whom have nothing to do with the request. */
  readonly onRequest = input(false);

  protected readonly isAllowed = inject(Session).can('customers.read');
  protected readonly details = DETAILS;
  private readonly question = computed(() => {
    const { from, to } = this.during();
    return { username: this.username(), from, to, reference: this.reference() };
  });
  protected readonly isWanted = linkedSignal({ source: this.question, computation: () => !this.onRequest() });

  protected readonly periods = loadFor(
    () => (this.isAllowed && this.isWanted() ? this.question() : undefined),
    (question, request) =>
      allPages((paging) =>
        api.GET('/api/v1/customers', { ...request, params: { query: { ...question, ...paging } } }),
      ),
  );
}
