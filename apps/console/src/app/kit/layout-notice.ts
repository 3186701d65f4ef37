import { Component, input } from '@angular/core';
import type { Schemas } from '../api/client';
import { Icon } from './icon';

export type LayoutFacts = NonNullable<Schemas['ExportJob']['layout']>;

export const layoutLabel = ({ name, unconfirmed }: LayoutFacts): string =>
  unconfirmed ? `${name} (unconfirmed)` : name;

/** What someone should know before they hand on a file in this layout. */
@Component({
  selector: 'hb-layout-notice',
  imports: [Icon],
  template: `
    @if (of(); as layout) {
      @if (layout.unconfirmed) {
        <p class="notice warn">
          <hb-icon name="alert" /> <span><strong>This layout is unconfirmed.</strong> {{ layout.note }}</span>
        </p>
      }
      @if (layout.emptyColumns.length > 0) {
        <p class="notice info">
          <hb-icon name="info" /> These columns stay empty, as no data is held for them:
          {{ layout.emptyColumns.join('; ') }}.
        </p>
      }
    }
  `,
  styles: ':host { display: contents; }',
})
export class LayoutNotice {
  readonly of = input.required<LayoutFacts | null | undefined>();
}
