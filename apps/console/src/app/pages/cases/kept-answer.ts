import { Component, computed, inject, input, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../api/client';
import { loadFor } from '../../api/load';
import { filled } from '../../api/url-query';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { Chain } from '../lookup/chain';
import { Verdict } from '../lookup/verdict';
import type { Question } from '../lookup/verdict-words';
import { EvidenceBar } from './evidence-bar';

@Component({
  selector: 'hb-kept-answer',
  imports: [Chain, EvidenceBar, Icon, MatButtonModule, PageHeader, RouterLink, State, Time, Verdict],
  template: `
    <hb-page-header heading="An answer as it was given">
      @if (kept.value() && session.can('lookups.run')) {
        <a matButton="outlined" routerLink="/lookup" [queryParams]="question()"
          ><hb-icon name="refresh" /> Ask again</a
        >
      }
    </hb-page-header>
    <hb-state [of]="kept">
      @if (kept.value(); as kept) {
        <div class="stack">
          <p class="muted">Asked by {{ kept.askedBy }} at <hb-time [at]="kept.askedAt" />.</p>
          @if (kept.differences.length > 0) {
            <p class="notice bad" role="status">
              <hb-icon name="alert" />
              <span><b>The records no longer give this answer.</b> {{ kept.differences.join(' ') }}</span>
            </p>
          }
          <hb-verdict [answer]="kept.answer" [question]="question()" />
          <hb-evidence-bar [answerId]="kept.id" [reference]="kept.reference" />
          @let candidates = kept.answer.candidates;
          @if (candidates.length === 1 || showsAll()) {
            @for (candidate of candidates; track $index) {
              <hb-chain
                [candidate]="candidate"
                [time]="kept.answer.time"
                [position]="$index + 1"
                [among]="candidates.length"
              />
            }
          } @else if (candidates.length > 1) {
            <p>
              <button type="button" matButton="outlined" (click)="showsAll.set(true)">
                Show the {{ candidates.length }} possible holders
              </button>
            </p>
          }
        </div>
      }
    </hb-state>
  `,
})
export class KeptAnswer {
  readonly id = input.required<string>();
  protected readonly session = inject(Session);
  protected readonly showsAll = signal(false);
  protected readonly kept = loadFor(this.id, (id, request) =>
    body(api.GET('/api/v1/answers/{id}', { ...request, params: { path: { id } } })),
  );
  protected readonly question = computed(() => filled(this.kept.value()?.request ?? {}) as Question);
}
