import type { DeviceList } from '#libs/database';
import {
  type Candidate,
  type Chain,
  describeSegment,
  type Doubt,
  type Holding,
  iso,
  isoOrNull,
  isStated,
  type Mapping,
  type MobileIdentity,
  mobileIdentity,
  type NatLayout,
  type SegmentDescription,
  type TimeSource,
  type Verdict,
} from '#libs/domain';
import type { Coverage } from '../coverage/check-coverage';
import type { Understood } from './understood';
import type { Warning } from './warnings';

export interface RuleEvidence extends SegmentDescription {
  id: number;
  name: string;
  layout: NatLayout;
  enteredAt: string;
}

export interface TranslationEvidence {
  kind: Mapping['kind'];
  deviceId: number;
  device: string;
  connectionId: string | null;
  protocol: number | null;
  privateIp: string;
  privatePort: number | null;
  publicIp: string;
  publicPort: number;
  publicPortEnd: number;
  destinationIp: string | null;
  destinationPort: number | null;
  started: string | null;
  ended: string | null;
  timeSource: TimeSource;
  /** Where the block was not logged, but follows from a deterministic rule. */
  rule?: RuleEvidence;
}

export interface SessionEvidence extends MobileIdentity {
  /** An operator stated it, and no accounting did. */
  static: boolean;
  note: string | null;
  username: string | null;
  sessionId: string;
  nas: string;
  realm: string;
  macAddress: string | null;
  callingStationId: string | null;
  nasPortId: string | null;
  circuitId: string | null;
  started: string;
  ended: string | null;
  endInferred: boolean;
  address: string;
  addressFrom: string;
  addressConfirmedUntil: string;
}

export interface Evidence {
  translation: TranslationEvidence | null;
  session: SessionEvidence | null;
  doubts: Doubt[];
}

export interface AnswerCandidate {
  username: string | null;
  privateIp: string | null;
  certain: boolean;
  evidence: Evidence[];
  evidenceCount: number;
}

export interface Answer {
  id: string;
  verdict: Verdict;
  time: string;
  toleranceSeconds: number;
  understood: Understood;
  candidates: AnswerCandidate[];
  coverage: Coverage;
  warnings: Warning[];
}

export const EVIDENCE_SHOWN = 10;

const translationEvidence = ({ rule, ...mapping }: Mapping, devices: DeviceList): TranslationEvidence => ({
  kind: mapping.kind,
  deviceId: mapping.deviceId,
  device: rule ? `rule ${rule.name}` : devices.label(mapping.deviceId),
  connectionId: mapping.id,
  protocol: mapping.protocol,
  privateIp: mapping.privateIp,
  privatePort: mapping.privatePort,
  publicIp: mapping.publicIp,
  publicPort: mapping.firstPort,
  publicPortEnd: mapping.lastPort,
  destinationIp: mapping.destinationIp,
  destinationPort: mapping.destinationPort,
  started: isoOrNull(mapping.started),
  ended: isoOrNull(rule ? rule.until : mapping.ended),
  timeSource: mapping.timeSource,
  ...(rule && {
    rule: {
      id: rule.id,
      name: rule.name,
      layout: rule.layout,
      enteredAt: iso(rule.enteredAt),
      ...describeSegment(rule.segment),
    },
  }),
});

const sessionEvidence = ({ session, ...holding }: Holding, devices: DeviceList): SessionEvidence => ({
  username: holding.username,
  sessionId: session.sessionId,
  nas: session.nas,
  realm: devices.realmName(session.deviceId, holding.shown),
  macAddress: session.details.macAddress ?? null,
  callingStationId: session.details.callingStationId ?? null,
  nasPortId: session.details.nasPortId ?? null,
  circuitId: session.details.circuitId ?? null,
  ...mobileIdentity(session.details),
  static: isStated(session),
  note: session.details.note ?? null,
  started: iso(session.started),
  ended: isoOrNull(session.ended),
  endInferred: session.ended !== null && session.status !== 'stop',
  address: holding.network,
  addressFrom: iso(holding.from),
  addressConfirmedUntil: iso(holding.confirmed),
});

/** An answer is stored, so it names no destination where those are not, even one that is still in Redis. */
export function presentCandidate(
  { certain, chains }: Candidate,
  devices: DeviceList,
  withDestinations = true,
): AnswerCandidate {
  const [best] = chains;
  const present = ({ mapping, holding, doubts }: Chain): Evidence => ({
    translation: mapping && {
      ...translationEvidence(mapping, devices),
      ...(!withDestinations && { destinationIp: null, destinationPort: null }),
    },
    session: holding && sessionEvidence(holding, devices),
    doubts,
  });
  return {
    username: best.holding?.username ?? null,
    privateIp: best.mapping?.privateIp ?? null,
    certain,
    evidence: chains.slice(0, EVIDENCE_SHOWN).map(present),
    evidenceCount: chains.length,
  };
}
