import { Component } from '@angular/core';
import { api, body } from '../../api/client';
import { load } from '../../api/load';
import { FormatPipe } from '../../kit/format-pipe';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { State } from '../../kit/state';
import { Time } from '../../time/time';
import { Pipeline } from './pipeline';
import { stateOf } from './steps';

@Component({
  selector: 'hb-system-page',
  imports: [FormatPipe, Icon, PageHeader, Pipeline, State, Time],
  templateUrl: './system-page.html',
  styles: `
    thead th::first-letter {
      text-transform: uppercase;
    }
    .facts {
      align-items: center;
      gap: 8px 16px;
    }
  `,
})
export default class SystemPage {
  protected readonly system = load((request) => body(api.GET('/api/v1/system', request)), { every: () => 2 });
  protected readonly stateOf = stateOf;
  protected readonly channelNames = { syslog: 'Syslog', radius: 'RADIUS', flow: 'Flows' };
}
