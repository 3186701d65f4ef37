import { computed, inject, Injectable } from '@angular/core';
import { Theme } from '../shell/theme';

// A canvas cannot read the style sheet's variables, so the palette's greys are repeated here.
const LIGHT = {
  text: '#14242a',
  muted: '#566970',
  line: '#e9eef0',
  surface: '#ffffff',
  raised: '#ffffff',
  faint: '#9db0b6',
  teal: '#0d9488',
  violet: '#6d5bd0',
  blue: '#2f7ed8',
  amber: '#d98a0b',
  heat: ['#edf7f5', '#8fdccf', '#14a394', '#0a4f52'],
};

const DARK: typeof LIGHT = {
  text: '#e3ecee',
  muted: '#93a7ae',
  line: '#1f2c31',
  surface: '#131c20',
  raised: '#1b272c',
  faint: '#5d737b',
  teal: '#2dd4bf',
  violet: '#a596ff',
  blue: '#62a8f5',
  amber: '#f2bb55',
  heat: ['#16262a', '#12595a', '#19b09f', '#a2f5e5'],
};

export type ChartColours = typeof LIGHT;
export type SeriesColour = 'teal' | 'violet' | 'blue' | 'amber' | 'faint';

@Injectable({ providedIn: 'root' })
export class ChartStyle {
  private readonly theme = inject(Theme);
  readonly colours = computed(() => (this.theme.isDark() ? DARK : LIGHT));
}

export const tooltipStyle = (colours: ChartColours): object => ({
  confine: true,
  backgroundColor: colours.raised,
  borderColor: colours.line,
  padding: [8, 10],
  textStyle: { color: colours.text, fontSize: 12, fontFamily: 'Inter Variable' },
});

/** Built of elements and never of HTML, so that a name stays text. */
export function tooltip(
  heading: string,
  rows: { name: string; value: string; colour?: string }[],
): HTMLElement {
  const element = (text: string, style: Partial<CSSStyleDeclaration> = {}): HTMLElement => {
    const made = Object.assign(document.createElement('div'), { textContent: text });
    Object.assign(made.style, style);
    return made;
  };
  const box = element('', {
    display: 'grid',
    gridTemplateColumns: 'auto 1fr auto',
    gap: '2px 8px',
    alignItems: 'center',
  });
  box.append(
    element(heading, { gridColumn: '1 / -1', color: 'var(--muted)' }),
    ...rows.flatMap(({ name, value, colour }) => [
      element('', { width: '8px', height: '8px', borderRadius: '2px', background: colour }),
      element(name),
      element(value, { fontWeight: '600', textAlign: 'right' }),
    ]),
  );
  return box;
}
