import { Component, inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { NonNullableFormBuilder, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { filled } from '../../api/url-query';
import { Field } from '../../kit/field';
import { FormError, Submission } from '../../kit/submission';
import { unlessEdited } from '../../kit/unless-edited';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';
import { readTyped } from '../../time/typed-time';
import { Shares } from './shares';

/** Applies the rules to one address, in either direction. */
@Component({
  selector: 'hb-translator',
  imports: [Field, FormError, MatButtonModule, ReactiveFormsModule, Shares, Time],
  template: `
    <section class="card">
      <header><h2>Work out an address</h2></header>
      <form class="body stack" [formGroup]="form" (ngSubmit)="ask()">
        <div class="fields">
          <hb-field label="Private address"><input class="mono" formControlName="privateIp" /></hb-field>
          <hb-field label="Or public address"><input class="mono" formControlName="publicIp" /></hb-field>
          <hb-field label="Public port"><input class="mono" formControlName="port" /></hb-field>
          <hb-field label="Time" [hint]="'In ' + zone.name() + '.'"
            ><input formControlName="time" placeholder="Now"
          /></hb-field>
        </div>
        <hb-form-error [of]="submission" />
        <div class="row">
          <button type="submit" matButton="outlined">Work out</button>
          @if (found(); as found) {
            <span role="status">
              {{ found.items.length > 0 ? 'Under the rules in force at' : 'No rule covers it at' }}
              <hb-time [at]="found.time" />
            </span>
          }
        </div>
      </form>
      @if (found()?.items?.length) {
        <hb-shares label="Result" [of]="found()?.items ?? []" />
      }
    </section>
  `,
})
export class Translator {
  protected readonly zone = inject(DisplayZone);
  protected readonly form = inject(NonNullableFormBuilder).group({
    privateIp: '',
    publicIp: '',
    port: '',
    time: '',
  });
  protected readonly submission = new Submission(this.form);
  protected readonly found = signal<Schemas['Translations'] | null>(null);

  constructor() {
    this.form.valueChanges.pipe(takeUntilDestroyed()).subscribe(() => this.found.set(null));
  }

  protected ask(): void {
    this.found.set(null);
    void this.submission.run(async () =>
      this.found.set(
        await unlessEdited(
          () => this.form.getRawValue(),
          (typed) => {
            const query = filled({ ...typed, time: readTyped('time', typed.time, this.zone.name()) });
            return body(api.GET('/api/v1/nat-rules/translate', { params: { query } }));
          },
        ),
      ),
    );
  }
}
