import { Component, input } from '@angular/core';
import { CaseDetail } from './case-detail';
import { CaseList } from './case-list';
import { KeptAnswer } from './kept-answer';

@Component({
  selector: 'hb-cases-page',
  imports: [CaseDetail, CaseList, KeptAnswer],
  template: `@if (answer(); as answer) {
      <hb-kept-answer [id]="answer" />
    } @else if (id(); as id) {
      <hb-case-detail [id]="id" />
    } @else {
      <hb-case-list />
    }`,
})
export default class CasesPage {
  /** From the URL: the case, or the kept answer, to show. */
  readonly id = input<string>();
  readonly answer = input<string>();
}
