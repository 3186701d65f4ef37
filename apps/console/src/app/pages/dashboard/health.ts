import { Component, computed, inject, input, linkedSignal } from '@angular/core';
import { RouterLink } from '@angular/router';
import type { Schemas } from '../../api/client';
import type { LoadingOf } from '../../api/load';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { State } from '../../kit/state';
import { Session } from '../../session/session';
import { findingsIn, lostIn, summaryOf } from './findings';

type Status = Schemas['Status'];

@Component({
  selector: 'hb-health',
  imports: [FormatPipe, Icon, RouterLink, State],
  host: { class: 'card' },
  template: `
    <header>
      <h2 class="spacer">Logging</h2>
      <a class="small" routerLink="." queryParamsHandling="merge" [queryParams]="{ guide: 1 }"
        >Connect a device</a
      >
    </header>
    <hb-state class="body" [of]="status()">
      @if (status().value(); as now) {
        <div class="notice" role="status" [class]="summary().tone">
          <hb-icon [name]="summary().icon" />
          <div>
            <strong>{{ summary().words }}</strong>
            @for (finding of findings().slice(0, mostShown); track finding.words) {
              <p>
                {{ finding.words }}
                @if (finding.see === 'guide') {
                  <a routerLink="." [queryParams]="{ guide: 1 }">Set it up</a>
                } @else if (finding.see === 'devices' && session.can('devices.read')) {
                  <a routerLink="/devices">Devices</a>
                }
              </p>
            } @empty {
              @if (summary().tone === 'good') {
                <p>No device has fallen silent, and storage keeps up.</p>
              }
            }
            @if (findings().length > mostShown) {
              <p>And {{ findings().length - mostShown }} more.</p>
            }
          </div>
        </div>
        <dl>
          @for (fact of facts(); track fact.label) {
            <div [class.bad]="fact.isBad">
              <dt class="muted">{{ fact.label }}</dt>
              <dd>{{ fact.count | format: 'count' }}</dd>
            </div>
          }
        </dl>
      }
    </hb-state>
  `,
  styles: `
    p a {
      white-space: nowrap;
    }
    dl {
      margin-top: 6px;
    }
    dl div {
      display: flex;
      justify-content: space-between;
      padding: 6px 0;
    }
    dl div + div {
      border-top: 1px solid var(--line);
    }
    dd {
      color: var(--tone);
      font-weight: 550;
    }
  `,
})
export class Health {
  readonly status = input.required<LoadingOf<Status>>();
  protected readonly session = inject(Session);
  protected readonly mostShown = 4;

  private readonly first = linkedSignal<Status | undefined, Status | undefined>({
    source: () => this.status().value(),
    computation: (status, earlier) => earlier?.value ?? status,
  });

  protected readonly findings = computed(() => {
    const status = this.status().value();
    // Judged only when a status comes: by a ticking clock, with refresh off, every device would seem to fall silent.
    return status ? findingsIn(status, this.first() ?? status, Date.now()) : [];
  });
  protected readonly summary = computed(() => summaryOf(this.findings(), !this.status().error()));

  protected readonly facts = computed(() => {
    const status = this.status().value();
    if (!status) return [];
    return [
      { label: 'Devices', count: status.devices.length },
      { label: 'Connections stored', count: status.connections.stored },
      { label: 'Connections open', count: status.connections.open },
      { label: 'Batches waiting', count: status.backlog },
      {
        label: 'Records not understood',
        count: status.syslog.unparsed + status.radius.unparsed + status.flow.unparsed,
      },
      { label: 'Records lost', count: lostIn(status), isBad: lostIn(status) > 0 },
    ];
  });
}
