import { Component } from '@angular/core';
import { RouterLink } from '@angular/router';
import { Empty } from '../kit/empty';
import { PageHeader } from '../kit/page-header';

@Component({
  selector: 'hb-not-found',
  imports: [Empty, PageHeader, RouterLink],
  template: `
    <hb-page-header heading="Not found" />
    <hb-empty class="card" heading="There is no page at this address">
      <p><a routerLink="/">Go to the first page</a></p>
    </hb-empty>
  `,
})
export default class NotFound {}
