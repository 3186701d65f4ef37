import { Component, DestroyRef, effect, ElementRef, inject, input, output, signal } from '@angular/core';
import type { EChartsCoreOption, EChartsType } from 'echarts/core';

/** An ECharts canvas that fills its element. The library is fetched when the first one is shown. */
@Component({
  selector: 'hb-chart',
  template: '',
  host: { role: 'img', '[attr.aria-label]': 'label()', '[attr.aria-busy]': '!chart()' },
  styles: ':host { display: block; height: var(--chart-height, 220px); min-width: 0; overflow: hidden; }',
})
export class Chart {
  readonly option = input.required<EChartsCoreOption>();
  /** What the chart shows, for those who cannot see it. */
  readonly label = input.required<string>();
  /** A click inside the grid, as values of the two axes. */
  readonly picked = output<[number, number]>();
  protected readonly chart = signal<EChartsType | null>(null);
  private readonly host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
  private readonly life = inject(DestroyRef);

  constructor() {
    effect(() =>
      this.chart()?.setOption(
        { animation: false, textStyle: { fontFamily: 'Inter Variable' }, ...this.option() },
        { replaceMerge: 'series' },
      ),
    );
    void this.start();
  }

  private async start(): Promise<void> {
    const [{ init }] = await Promise.all([import('./echarts'), document.fonts.ready]);
    if (this.life.destroyed) return;
    const chart = init(this.host, null, {
      width: this.host.clientWidth || 1,
      height: this.host.clientHeight || 1,
    });
    const sizes = new ResizeObserver(() =>
      chart.resize({ width: this.host.clientWidth, height: this.host.clientHeight }),
    );
    sizes.observe(this.host);
    chart.getZr().on('click', ({ offsetX, offsetY }) => {
      if (!chart.containPixel('grid', [offsetX, offsetY])) return;
      const [x = 0, y = 0] = chart.convertFromPixel('grid', [offsetX, offsetY]);
      this.picked.emit([x, y]);
    });
    this.life.onDestroy(() => {
      sizes.disconnect();
      chart.dispose();
    });
    this.chart.set(chart);
  }
}
