import { Component, computed, inject, input, linkedSignal } from '@angular/core';
import { RouterLink } from '@angular/router';
import { api, body, type Schemas } from '../../api/client';
import { loadFor } from '../../api/load';
import { timeTicks } from '../../charts/time-ticks';
import { Empty } from '../../kit/empty';
import { formatProtocol } from '../../kit/formats';
import { State } from '../../kit/state';
import { SubscriberLink } from '../../kit/subscriber-link';
import { iso, millisOf, SECOND, timeWithZone, zoneLabel } from '../../time/clock';
import { DisplayZone } from '../../time/display-zone';

type Stretch = Schemas['PortTimeline']['holders'][number]['stretches'][number];

const SPANS = [
  { seconds: 120, label: '±2 min' },
  { seconds: 600, label: '±10 min' },
  { seconds: 3600, label: '±1 h' },
  { seconds: 86_400, label: '±1 day' },
];

/** The bars are of any protocol and destination, so a question narrowed by those could miss the bar that it came from. */
const UNNARROWED = { until: null, protocol: null, destinationIp: null, destinationPort: null };

/** Who held the port before and after, which shows what a wrong clock or zone would have done to the answer. */
@Component({
  selector: 'hb-port-timeline',
  imports: [Empty, RouterLink, State, SubscriberLink],
  templateUrl: './port-timeline.html',
  styleUrl: './port-timeline.css',
})
export class PortTimeline {
  readonly ip = input.required<string>();
  readonly port = input.required<number>();
  readonly time = input.required<string>();
  readonly toleranceSeconds = input.required<number>();
  readonly reference = input<string>();
  private readonly zone = inject(DisplayZone);
  protected readonly spans = SPANS;
  protected readonly span = linkedSignal((): number => (this.toleranceSeconds() < 3600 ? 3600 : 86_400));

  protected readonly timeline = loadFor(
    () => ({
      ip: this.ip(),
      port: String(this.port()),
      time: this.time(),
      spanSeconds: String(this.span()),
      reference: this.reference(),
    }),
    (query, request) => body(api.GET('/api/v1/lookups/timeline', { ...request, params: { query } })),
    { keep: true },
  );

  /** Places are in per cent of the width. */
  protected readonly drawing = computed(() => {
    const [timeline, zone] = [this.timeline.value(), this.zone.name()];
    if (!timeline) return null;
    const [from, to] = [millisOf(timeline.from), millisOf(timeline.to)];
    const place = (at: number): number => Math.min(100, Math.max(0, (100 * (at - from)) / (to - from)));
    return {
      zone: zoneLabel(from, zone) === zoneLabel(to, zone) ? zoneLabel(from, zone) : zone,
      tolerance: Math.min(100, (200 * this.toleranceSeconds() * SECOND) / (to - from)),
      ticks: timeTicks(from, to, zone, 8).map(({ at, label }) => ({ left: place(at), label })),
      lanes: timeline.holders.map(({ username, stretches }) => ({
        username,
        addresses: [...new Set(stretches.flatMap(({ privateIp }) => privateIp ?? []))].join(', '),
        bars: stretches.map((stretch) => {
          const [start, end] = [millisOf(stretch.from), millisOf(stretch.to)];
          const middle = (Math.max(start, from) + Math.min(end, to)) / 2;
          return {
            ...stretch,
            left: place(start),
            width: place(end) - place(start),
            words: describe(stretch, zone),
            query: { ...UNNARROWED, time: iso(Math.floor(Math.max(middle, from) / SECOND) * SECOND) },
          };
        }),
      })),
    };
  });
}

const describe = (
  { kind, protocol, from, to, startLogged, endLogged, contested }: Stretch,
  zone: string,
): string =>
  [
    protocol === null ? kind : `${formatProtocol(protocol)} ${kind}`,
    `from ${timeWithZone(from, zone)}${startLogged ? '' : ' or earlier'}`,
    `to ${timeWithZone(to, zone)}${endLogged ? '' : ' or later'}${contested ? ', which may be another’s' : ''}`,
  ].join(' ');
