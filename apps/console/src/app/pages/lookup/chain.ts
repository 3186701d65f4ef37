import { Component, computed, input, linkedSignal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { FormatPipe } from '../../kit/format-pipe';
import { formatEndpoint } from '../../kit/formats';
import { Icon } from '../../kit/icon';
import { SubscriberLink } from '../../kit/subscriber-link';
import { Time } from '../../time/time';
import type { Candidate } from './verdict-words';

/** One possible holder's evidence: from the public port to the private address to the session. */
@Component({
  selector: 'hb-chain',
  imports: [FormatPipe, Icon, MatButtonModule, SubscriberLink, Time],
  templateUrl: './chain.html',
  styleUrl: './chain.css',
})
export class Chain {
  readonly candidate = input.required<Candidate>();
  readonly time = input.required<string>();
  readonly position = input.required<number>();
  readonly among = input.required<number>();

  protected readonly index = linkedSignal({ source: this.candidate, computation: () => 0 });
  protected readonly evidence = computed(() => this.candidate().evidence[this.index()]);
  protected readonly endpoint = formatEndpoint;
  protected readonly kinds: Record<string, string> = {
    connection: 'Connection',
    translation: 'Translation',
    block: 'Port block',
  };

  protected readonly line = computed(() => {
    const session = this.evidence()?.session;
    return [
      { label: 'MAC', value: session?.macAddress },
      {
        label: 'Calling station',
        value: (session?.macAddress ?? session?.msisdn) ? null : session?.callingStationId,
      },
      { label: 'MSISDN', value: session?.msisdn },
      { label: 'IMSI', value: session?.imsi },
      { label: 'IMEI', value: session?.imei },
      { label: 'APN', value: session?.apn },
      { label: 'Note', value: session?.note },
      { label: 'Circuit', value: session?.circuitId },
      { label: 'NAS port', value: session?.nasPortId },
    ].filter(({ value }) => value);
  });

  protected step(by: number): void {
    const { length } = this.candidate().evidence;
    this.index.update((index) => (index + by + length) % length);
  }
}
