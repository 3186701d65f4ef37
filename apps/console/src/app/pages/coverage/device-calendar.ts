import { Component, computed, inject, input, linkedSignal } from '@angular/core';
import { DateTime } from 'luxon';
import { api, body, type Schemas } from '../../api/client';
import { loadFor } from '../../api/load';
import { Icon } from '../../kit/icon';
import type { IconName } from '../../kit/icons';
import { State } from '../../kit/state';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';

type Day = Schemas['CoverageCalendar']['channels'][number]['days'][number];

export const STATES: Record<Day['state'], { words: string; icon: IconName | null; tone: string }> = {
  whole: { words: 'No gap', icon: 'check', tone: 'good' },
  gaps: { words: 'Gaps', icon: 'alert', tone: 'warn' },
  silent: { words: 'Nothing heard', icon: 'ban', tone: 'bad' },
  'no-data': { words: 'Not collected', icon: null, tone: '' },
};
const GAPS: Record<Day['gaps'][number]['kind'], string> = {
  silent: 'Silent',
  lost: 'Lost',
  unreadable: 'Unreadable',
};

@Component({
  selector: 'hb-device-calendar',
  imports: [Icon, State, Time],
  templateUrl: './device-calendar.html',
  styleUrl: './device-calendar.css',
})
export class DeviceCalendar {
  readonly deviceId = input.required<number>();
  readonly name = input.required<string>();
  readonly month = input.required<string>();
  private readonly zone = inject(DisplayZone);

  protected readonly states = STATES;
  protected readonly gapWords = GAPS;
  protected readonly weekdays = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
  protected readonly monthName = computed(() =>
    DateTime.fromISO(this.month(), { locale: 'en' }).toFormat('LLLL'),
  );
  protected readonly blanks = computed(() => this.weekdays.slice(1, DateTime.fromISO(this.month()).weekday));
  protected readonly calendar = loadFor(
    () => ({
      path: { id: String(this.deviceId()) },
      query: { month: this.month(), timeZone: this.zone.name() },
    }),
    (params, request) => body(api.GET('/api/v1/devices/{id}/coverage', { ...request, params })),
  );
  protected readonly chosen = linkedSignal<unknown, Day | null>({
    source: this.calendar.value,
    computation: () => null,
  });
}
