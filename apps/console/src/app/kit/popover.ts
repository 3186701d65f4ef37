import { A11yModule } from '@angular/cdk/a11y';
import { type ConnectedPosition, OverlayModule } from '@angular/cdk/overlay';
import { Component, input, signal } from '@angular/core';

/** A panel under the button that opened it: `<button (click)="panel.open($event)">`, `<hb-popover #panel>`. */
@Component({
  selector: 'hb-popover',
  imports: [A11yModule, OverlayModule],
  template: `
    @if (origin(); as origin) {
      <ng-template
        cdkConnectedOverlay
        cdkConnectedOverlayHasBackdrop
        cdkConnectedOverlayPush
        cdkConnectedOverlayBackdropClass="cdk-overlay-transparent-backdrop"
        [cdkConnectedOverlayOpen]="true"
        [cdkConnectedOverlayOrigin]="origin"
        [cdkConnectedOverlayPositions]="positions"
        (backdropClick)="close()"
        (detach)="close()"
      >
        <div class="popover" role="dialog" [attr.aria-label]="label()" cdkTrapFocus cdkTrapFocusAutoCapture>
          <ng-content />
        </div>
      </ng-template>
    }
  `,
  styles: ':host { display: contents; }',
})
export class Popover {
  readonly label = input.required<string>();
  protected readonly origin = signal<Element | null>(null);
  protected readonly positions: ConnectedPosition[] = [
    { originX: 'end', originY: 'bottom', overlayX: 'end', overlayY: 'top', offsetY: 6 },
    { originX: 'start', originY: 'bottom', overlayX: 'start', overlayY: 'top', offsetY: 6 },
  ];

  open({ currentTarget }: Event): void {
    this.origin.set(currentTarget as Element);
  }

  close(): void {
    this.origin.set(null);
  }
}
