import { Component, computed, input, signal } from '@angular/core';
import { CopyButton } from '../../../kit/copy-button';
import { filledIn, type Recipe } from './recipes';

/** The lines to paste into one kind of device. */
@Component({
  selector: 'hb-recipe-picker',
  imports: [CopyButton],
  host: { class: 'stack tight' },
  template: `
    @if (recipe(); as recipe) {
      <div class="row">
        <select #choice [attr.aria-label]="label()" (change)="index.set(choice.selectedIndex)">
          @for (each of recipes(); track each.title) {
            <option>{{ each.title }}</option>
          }
        </select>
        <span class="spacer"></span>
        <hb-copy label="Copy these lines" [text]="lines()" />
      </div>
      <pre tabindex="0">{{ lines() }}</pre>
      <p class="muted small">{{ recipe.notes }}</p>
    }
  `,
  styles: ':host select { width: min(320px, 80%); } pre { max-height: 210px; overflow-y: auto; }',
})
export class RecipePicker {
  readonly label = input.required<string>();
  readonly recipes = input.required<Recipe[]>();
  readonly address = input.required<string>();
  readonly port = input.required<number | undefined>();
  protected readonly index = signal(0);
  protected readonly recipe = computed(() => this.recipes()[this.index()]);
  protected readonly lines = computed(() => {
    const recipe = this.recipe();
    return recipe ? filledIn(recipe, this.address(), this.port()) : '';
  });
}
