import { Component, inject } from '@angular/core';
import { FormControl, ReactiveFormsModule } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { MatDialogModule } from '@angular/material/dialog';
import { Field } from '../kit/field';
import { DisplayZone, zoneNames } from '../time/display-zone';

@Component({
  selector: 'hb-zone-dialog',
  imports: [Field, MatButtonModule, MatDialogModule, ReactiveFormsModule],
  template: `
    <h2 mat-dialog-title>Time zone</h2>
    <mat-dialog-content>
      <hb-field label="Show times in" hint="This browser remembers it.">
        <select [formControl]="choice">
          @for (name of names; track name) {
            <option [value]="name">{{ name }}</option>
          }
        </select>
      </hb-field>
    </mat-dialog-content>
    <mat-dialog-actions align="end">
      <button matButton="outlined" mat-dialog-close>Cancel</button>
      <button matButton="filled" mat-dialog-close (click)="zone.choose(choice.value)">Use this zone</button>
    </mat-dialog-actions>
  `,
})
export class ZoneDialog {
  protected readonly zone = inject(DisplayZone);
  protected readonly names = zoneNames(this.zone.name());
  protected readonly choice = new FormControl(this.zone.name(), { nonNullable: true });
}
