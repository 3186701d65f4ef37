import { computed, effect, Injectable, signal } from '@angular/core';
import { remembered } from '../session/remembered';

const THEMES = ['system', 'light', 'dark'] as const;

@Injectable({ providedIn: 'root' })
export class Theme {
  readonly choice = remembered<(typeof THEMES)[number]>('theme', 'system', (text) =>
    THEMES.some((theme) => theme === text),
  );
  private readonly system = matchMedia('(prefers-color-scheme: dark)');
  private readonly systemIsDark = signal(this.system.matches);
  readonly isDark = computed(() =>
    this.choice() === 'system' ? this.systemIsDark() : this.choice() === 'dark',
  );

  constructor() {
    this.system.addEventListener('change', ({ matches }) => this.systemIsDark.set(matches));
    effect(() => (document.documentElement.dataset['theme'] = this.isDark() ? 'dark' : 'light'));
  }
}
