import { deliveryFailing, ruleFailing } from './alerting';
import { caseChanged, caseOverdue } from './cases';
import {
  clockDrift,
  deviceRate,
  deviceSilent,
  packetLoss,
  radiusSecret,
  unattributedConnections,
  unparsedLines,
} from './devices';
import { massDisconnect, nasRestart } from './nas';
import { backlog, serverAway, spool } from './pipeline';
import { publicPorts, subscriberPorts } from './ports';
import type { Rule } from './rule';
import { failedSignIns } from './sign-ins';
import { diskFilling, maintenanceFailed } from './storage';
import { subscriberRate, subscriberUsage } from './subscribers';
import { watchedDestination } from './watched';

/** In the order in which they are checked and shown. The last two judge those before them. */
export const RULES: readonly Rule[] = [
  serverAway,
  backlog,
  spool,
  deviceSilent,
  packetLoss,
  unparsedLines,
  unattributedConnections,
  clockDrift,
  radiusSecret,
  nasRestart,
  massDisconnect,
  diskFilling,
  maintenanceFailed,
  publicPorts,
  subscriberPorts,
  subscriberUsage,
  subscriberRate,
  deviceRate,
  watchedDestination,
  failedSignIns,
  caseChanged,
  caseOverdue,
  deliveryFailing,
  ruleFailing,
];

export const ruleNamed = (name: string): Rule | undefined => RULES.find((rule) => rule.name === name);
