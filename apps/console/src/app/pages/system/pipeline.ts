import { Component, computed, input } from '@angular/core';
import { linksBetween, stepsOf, type System } from './steps';

@Component({
  selector: 'hb-pipeline',
  template: `
    <ol aria-label="The way of a record">
      @for (step of steps(); track step.heading) {
        <li>
          @if (step.links.length > 0) {
            <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
              @for (link of step.links; track $index) {
                <path [attr.d]="link.path" [class.moving]="link.isMoving" />
              }
            </svg>
          }
          <h3 class="muted small">{{ step.heading }}</h3>
          <div class="boxes" [class.one-stop]="step.isOneStop">
            @for (box of step.boxes; track box.name) {
              <div
                class="box"
                role="group"
                [attr.aria-label]="box.name"
                [class.app]="box.isApp"
                [class]="box.tone"
              >
                <p class="name">{{ box.name }}</p>
                <p>
                  <strong>{{ box.figure }}</strong>
                  <span class="muted small">&ngsp;{{ box.unit }}</span>
                </p>
                <span class="badge">{{ box.state }}</span>
              </div>
            }
          </div>
        </li>
      }
    </ol>
  `,
  styleUrl: './pipeline.css',
})
export class Pipeline {
  readonly system = input.required<System>();

  protected readonly steps = computed(() =>
    stepsOf(this.system()).map((step, index, all) => {
      const before = all[index - 1];
      return { ...step, links: before ? linksBetween(before, step) : [] };
    }),
  );
}
