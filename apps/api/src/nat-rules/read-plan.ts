import {
  InvalidInput,
  lastPortOf,
  readRouterOsPlan,
  requireNetmap,
  type Segment,
  segmentOf,
} from '#libs/domain';
import type { PlanFields } from './nat-rules.dto';

function missing(field: string, layout: string): never {
  throw new InvalidInput(field, `is required for the layout ${layout}`);
}

export function readPlan({ layout, script, ...formula }: PlanFields): {
  segments: Segment[];
  notes: string[];
} {
  if (layout === 'routeros') {
    const [extra] = Object.keys(formula);
    if (extra !== undefined)
      throw new InvalidInput(extra, 'is read from the script under the layout routeros');
    const { segments, passedOver } = readRouterOsPlan('script', script ?? missing('script', layout));
    return {
      segments,
      notes:
        passedOver > 0 ? [`Rules that are off or give out no ports were passed over: ${passedOver}.`] : [],
    };
  }
  if (script) throw new InvalidInput('script', 'is only for the layout routeros');
  const { firstPort = 1024, lastPort = 65535, dynamicShares = 0 } = formula;
  const segment = segmentOf({
    ...formula,
    layout,
    privateAddresses: formula.privateAddresses ?? missing('privateAddresses', layout),
    publicAddresses: formula.publicAddresses ?? missing('publicAddresses', layout),
    firstPort,
    lastPort,
    dynamicShares,
  });
  if (layout === 'netmap') requireNetmap('publicAddresses', segment.private, segment.public);
  const spare = `Ports ${lastPortOf(segment) + 1}-${lastPort} are nobody's. Any use of them must be logged.`;
  return { segments: [segment], notes: lastPortOf(segment) < lastPort ? [spare] : [] };
}
