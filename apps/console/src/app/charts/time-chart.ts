import { Component, computed, inject, input, output } from '@angular/core';
import { timeWithZone, zoneLabel } from '../time/clock';
import { DisplayZone } from '../time/display-zone';
import { Chart } from './chart';
import { ChartStyle, type SeriesColour, tooltip, tooltipStyle } from './chart-style';
import { timeTicks } from './time-ticks';

export interface Series {
  name: string;
  colour: SeriesColour;
  /** One for each of the chart's times. Null leaves a gap. */
  values: (number | null)[];
  /** Dashed and unfilled, as for an earlier period. */
  dashed?: boolean;
}

/** Amounts over time, with a legend, in the display zone. */
@Component({
  selector: 'hb-time-chart',
  imports: [Chart],
  template: `
    <hb-chart [option]="option()" [label]="label()" (picked)="pick($event[0])" />
    <div class="row muted small">
      @for (line of series(); track line.name) {
        <span class="key"
          ><i [class.dashed]="line.dashed" [style.color]="colours()[line.colour]"></i>{{ line.name }}</span
        >
      }
      <span class="spacer"></span>
      <span [title]="zone.name()">Times in {{ zoneWords() }}</span>
    </div>
  `,
  styles: `
    :host {
      display: block;
    }
    .row {
      gap: 2px 14px;
      margin-top: 6px;
      font-variant-numeric: normal;
    }
    .key {
      display: inline-flex;
      align-items: center;
      gap: 6px;
    }
    i {
      width: 14px;
      border-top: 2.5px solid;
    }
    .dashed {
      border-top: 2px dotted;
    }
  `,
})
export class TimeChart {
  /** The start of each interval, in milliseconds, earliest first. */
  readonly times = input.required<number[]>();
  readonly series = input.required<Series[]>();
  readonly format = input.required<(amount: number | null) => string>();
  readonly label = input.required<string>();
  /** The index of the time that was clicked. */
  readonly picked = output<number>();
  protected readonly zone = inject(DisplayZone);
  protected readonly colours = inject(ChartStyle).colours;

  protected readonly zoneWords = computed(() => {
    const labels = new Set(
      [this.times()[0], this.times().at(-1)].map((at) => zoneLabel(at ?? Date.now(), this.zone.name())),
    );
    return labels.size === 1 ? [...labels].join() : this.zone.name();
  });

  protected readonly option = computed(() => {
    const [times, series, format, colours, zone] = [
      this.times(),
      this.series(),
      this.format(),
      this.colours(),
      this.zone.name(),
    ];
    const [from = 0, to = 0] = [times[0], times.at(-1)];
    const ticks = new Map(timeTicks(from, to, zone, 8).map(({ at, label }) => [at, label]));
    const axisLabel = { color: colours.muted, fontSize: 11, hideOverlap: true };
    return {
      grid: {
        left: 2,
        right: 14,
        top: 10,
        bottom: 2,
        outerBoundsMode: 'same',
        outerBoundsContain: 'axisLabel',
      },
      xAxis: {
        type: 'value',
        min: from,
        max: to,
        splitLine: { show: false },
        axisLine: { lineStyle: { color: colours.line }, onZero: false },
        axisTick: { show: false },
        axisLabel: {
          ...axisLabel,
          margin: 11,
          customValues: [...ticks.keys()],
          formatter: (at: number) => ticks.get(at) ?? '',
        },
      },
      yAxis: {
        type: 'value',
        splitNumber: 4,
        axisLine: { show: false },
        axisTick: { show: false },
        splitLine: { lineStyle: { color: colours.line } },
        axisLabel: { ...axisLabel, formatter: (amount: number) => format(amount) },
      },
      tooltip: {
        ...tooltipStyle(colours),
        trigger: 'axis',
        axisPointer: { lineStyle: { color: colours.faint } },
        formatter: ([{ dataIndex }]: [{ dataIndex: number }]) =>
          tooltip(
            timeWithZone(times[dataIndex] ?? 0, zone, 'ccc yyyy-MM-dd HH:mm'),
            series.map(({ name, colour, values }) => ({
              name,
              colour: colours[colour],
              value: format(values[dataIndex] ?? null),
            })),
          ),
      },
      series: series.map(({ name, colour, values, dashed }) => ({
        type: 'line',
        name,
        color: colours[colour],
        data: times.map((at, index) => [at, values[index] ?? null]),
        showSymbol: times.length < 3,
        symbol: 'circle',
        z: dashed ? 1 : 2,
        emphasis: { disabled: true },
        lineStyle: dashed ? { width: 1.2, type: [3, 3] } : { width: 1.7 },
        areaStyle: dashed ? undefined : { color: fading(colours[colour]), opacity: 1 },
      })),
    };
  });

  protected pick(at: number): void {
    const distances = this.times().map((time) => Math.abs(time - at));
    if (distances.length > 0) this.picked.emit(distances.indexOf(Math.min(...distances)));
  }
}

const fading = (colour: string): object => ({
  type: 'linear',
  x: 0,
  y: 0,
  x2: 0,
  y2: 1,
  colorStops: [
    { offset: 0, color: `${colour}38` },
    { offset: 1, color: `${colour}05` },
  ],
});
