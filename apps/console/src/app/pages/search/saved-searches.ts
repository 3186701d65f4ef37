import { Component, inject, input, output, viewChild } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { load } from '../../api/load';
import { filled, type Query } from '../../api/url-query';
import { Feedback } from '../../kit/feedback';
import { Field } from '../../kit/field';
import { Icon } from '../../kit/icon';
import { Popover } from '../../kit/popover';
import { State } from '../../kit/state';
import { FormError, Submission } from '../../kit/submission';
import { DisplayZone } from '../../time/display-zone';
import { describeRange, lastSeconds, rangeIn, rangeOfLast, resolveRange } from '../../time/range';
import { kindNamed, USUAL_RANGE } from './kinds';

type Saved = Schemas['SavedSearchItem'];

const queryOf = ({ kind, filter, lastSeconds }: Saved): Query => ({
  kind,
  ...filter,
  ...(lastSeconds !== null && rangeOfLast(lastSeconds)),
});

@Component({
  selector: 'hb-saved-searches',
  imports: [Field, FormError, Icon, MatButtonModule, Popover, ReactiveFormsModule, State],
  template: `
    <button type="button" matButton="outlined" aria-haspopup="dialog" (click)="panel.open($event)">
      <hb-icon name="bookmark" /> Saved searches
    </button>
    <hb-popover #panel label="Saved searches">
      <hb-state class="list" [of]="saved">
        @for (search of saved.value()?.items; track search.id) {
          <div class="item">
            <button type="button" class="open" (click)="open(search)">
              <strong>{{ search.name }}</strong>
              <span class="muted small">{{ describe(search) }}</span>
            </button>
            <button
              type="button"
              matIconButton
              [attr.aria-label]="'Delete ' + search.name"
              (click)="remove(search)"
            >
              <hb-icon name="delete" />
            </button>
          </div>
        } @empty {
          <p class="muted none">
            You have none yet.{{ current() ? '' : ' Run a search, then save it here.' }}
          </p>
        }
      </hb-state>
      @if (current(); as current) {
        <form class="stack tight" [formGroup]="form" (ngSubmit)="save(current)">
          <hb-field label="Name" hint="Only you see it. The case reference is left out."
            ><input formControlName="name" autocomplete="off"
          /></hb-field>
          <hb-form-error [of]="submission" />
          <button matButton="filled">Save this search</button>
        </form>
      }
    </hb-popover>
  `,
  styles: `
    .list {
      width: 340px;
      max-height: 50vh;
      padding: 6px;
      overflow-y: auto;
    }
    .item {
      display: flex;
      align-items: center;
      border-radius: 6px;
    }
    .item:hover {
      background: var(--accent-tint);
    }
    .open {
      display: grid;
      flex: 1;
      padding: 6px 10px;
      border: 0;
      background: none;
      color: inherit;
      font: inherit;
      text-align: left;
      overflow-wrap: anywhere;
      cursor: pointer;
    }
    .none {
      padding: 10px;
    }
    form {
      width: 340px;
      padding: 12px 16px 16px;
      border-top: 1px solid var(--line);
    }
  `,
})
export class SavedSearches {
  /** The search on show, as its URL has it. */
  readonly current = input.required<Query | null>();
  readonly chosen = output<Query>();
  private readonly feedback = inject(Feedback);
  private readonly zone = inject(DisplayZone);
  private readonly popover = viewChild.required(Popover);

  protected readonly saved = load((request) => body(api.GET('/api/v1/saved-searches', request)));
  protected readonly form = inject(NonNullableFormBuilder).group({ name: ['', Validators.required] });
  protected readonly submission = new Submission(this.form);

  protected describe(search: Saved): string {
    return `${kindNamed(search.kind).title} · ${describeRange(rangeIn(queryOf(search), USUAL_RANGE), this.zone.name())}`;
  }

  protected open(search: Saved): void {
    this.popover().close();
    this.chosen.emit(queryOf(search));
  }

  /** A reference belongs to one case, and would put later runs under it in the audit trail. */
  protected save(query: Query): void {
    const { kind, from, to, reference, ...filter } = query;
    const range = rangeIn(query, USUAL_RANGE);
    const seconds = lastSeconds(range);
    void this.submission.run(async () => {
      const search = {
        kind: kindNamed(kind).name,
        filter: filled({ ...filter, ...(seconds === null && resolveRange(range)) }),
        lastSeconds: seconds,
      };
      await api.POST('/api/v1/saved-searches', { body: { ...this.form.getRawValue(), ...search } });
      this.form.reset();
      this.saved.reload();
    });
  }

  protected async remove({ id, name }: Saved): Promise<void> {
    this.popover().close();
    const question = {
      heading: `Delete “${name}”?`,
      consequence: 'Only the saved search goes. No records are deleted.',
      action: 'Delete',
    };
    if (!(await this.feedback.confirm(question))) return;
    await this.feedback.attempt(
      () => api.DELETE('/api/v1/saved-searches/{id}', { params: { path: { id: String(id) } } }),
      'The saved search was deleted.',
    );
    this.saved.reload();
  }
}
