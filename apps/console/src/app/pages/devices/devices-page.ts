import { Component, input } from '@angular/core';
import { DeviceDetail } from './device-detail';
import { DeviceList } from './device-list';

@Component({
  selector: 'hb-devices-page',
  imports: [DeviceDetail, DeviceList],
  template: `@if (id(); as id) {
      <hb-device-detail [id]="+id" />
    } @else {
      <hb-device-list />
    }`,
})
export default class DevicesPage {
  /** From the URL: the device to show. */
  readonly id = input<string>();
}
