import { Pipe, type PipeTransform } from '@angular/core';
import {
  formatBytes,
  formatCompact,
  formatCount,
  formatDuration,
  formatPercent,
  formatProtocol,
  formatRate,
} from './formats';

const FORMATS = {
  bytes: formatBytes,
  compact: formatCompact,
  count: formatCount,
  duration: formatDuration,
  percent: formatPercent,
  protocol: formatProtocol,
  rate: formatRate,
};

/** `{{ row.bytes | format: 'bytes' }}`. An unknown amount is a dash. */
@Pipe({ name: 'format' })
export class FormatPipe implements PipeTransform {
  transform(amount: number | null | undefined, kind: keyof typeof FORMATS): string {
    return FORMATS[kind](amount);
  }
}
