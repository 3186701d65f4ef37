import { Component, computed, inject, input, output, signal } from '@angular/core';
import type { Schemas } from '../../api/client';
import type { LoadingOf } from '../../api/load';
import { Chart } from '../../charts/chart';
import { ChartStyle, tooltip, tooltipStyle } from '../../charts/chart-style';
import { formatCompact, formatCount, formatRate } from '../../kit/formats';
import { State } from '../../kit/state';
import { DAY, HOUR, inZone, iso, millisOf } from '../../time/clock';
import type { Range } from '../../time/range';

type Pattern = Schemas['WeeklyPatternSummary'];

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
const MEASURES = [
  { label: 'Download', field: 'downloadBitsPerSecond', format: formatRate },
  { label: 'Online', field: 'online', format: formatCount },
  {
    label: 'Connections',
    field: 'connectionsPerSecond',
    format: (rate: number) => `${formatCompact(rate)}/s`,
  },
] as const;

/** The average of each hour of the week. */
@Component({
  selector: 'hb-week-map',
  imports: [Chart, State],
  template: `
    <header>
      <h2>The week</h2>
      <p class="muted small spacer">{{ caption() }}</p>
      <div class="segments small" role="group" aria-label="What the week shows">
        @for (choice of measures; track choice.field) {
          <button type="button" [attr.aria-pressed]="choice === measure()" (click)="measure.set(choice)">
            {{ choice.label }}
          </button>
        }
      </div>
    </header>
    <hb-state class="body" [of]="pattern()">
      @if (pattern().value()) {
        <hb-chart
          [style.--chart-height.px]="229"
          [label]="measure().label + ' by hour and weekday'"
          [option]="option()"
          (picked)="pick($event)"
        />
      }
    </hb-state>
  `,
})
export class WeekMap {
  readonly pattern = input.required<LoadingOf<Pattern>>();
  /** The latest time that the clicked hour came round. */
  readonly picked = output<Range>();
  private readonly colours = inject(ChartStyle).colours;
  protected readonly measures = MEASURES;
  protected readonly measure = signal<(typeof MEASURES)[number]>(MEASURES[0]);

  protected readonly caption = computed(() => {
    const pattern = this.pattern().value();
    return (
      pattern &&
      `Over ${Math.round((millisOf(pattern.to) - millisOf(pattern.from)) / DAY)} days, by the hour in ${pattern.timeZone}`
    );
  });

  protected readonly option = computed(() => {
    const [{ cells = [], timeZone = '' } = {}, { label, field, format }, colours] = [
      this.pattern().value(),
      this.measure(),
      this.colours(),
    ];
    const amounts = cells.map((cell) => cell[field]);
    const most = Math.max(0, ...amounts);
    const axis = {
      type: 'category',
      axisLine: { show: false },
      axisTick: { show: false },
      axisLabel: { color: colours.muted, fontSize: 11 },
    };
    return {
      grid: { left: 34, right: 0, top: 0, bottom: 44 },
      xAxis: { ...axis, data: HOURS },
      yAxis: { ...axis, data: WEEKDAYS, inverse: true },
      visualMap: {
        min: 0,
        max: most || 1,
        inRange: { color: colours.heat },
        orient: 'horizontal',
        right: 0,
        bottom: 0,
        padding: 0,
        itemWidth: 8,
        itemHeight: 120,
        hoverLink: false,
        text: [format(most), '0'],
        textStyle: { color: colours.muted, fontSize: 11 },
      },
      tooltip: {
        ...tooltipStyle(colours),
        formatter: ({
          value: [hour, day, amount],
          color,
        }: {
          value: [number, number, number];
          color: string;
        }) =>
          tooltip(`${WEEKDAYS[day]} ${HOURS[hour]}:00 in ${timeZone}`, [
            { name: label, value: format(amount), colour: color },
          ]),
      },
      series: {
        type: 'heatmap',
        data: cells.map((cell) => [cell.hour, cell.weekday - 1, cell[field]]),
        itemStyle: { borderColor: colours.surface, borderWidth: 3, borderRadius: 4 },
      },
    };
  });

  protected pick([hour, day]: [number, number]): void {
    const pattern = this.pattern().value();
    if (!pattern) return;
    const end = inZone(Math.min(millisOf(pattern.to) - 1, Date.now()), pattern.timeZone);
    const thisWeek = end.startOf('week').plus({ days: day }).set({ hour });
    const from = (thisWeek > end ? thisWeek.minus({ weeks: 1 }) : thisWeek).toMillis();
    this.picked.emit({ from: iso(from), to: iso(from + HOUR) });
  }
}
