import { randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource, type EntityManager } from 'typeorm';
import {
  clockOffsets,
  DeviceList,
  GivenAnswers,
  halvesJoining,
  portBlocksAt,
  reading,
  recordsAt,
  rowsRelatedTo,
  setAsideCount,
} from '#libs/database';
import {
  askedWindow,
  blockMappings,
  CLOCK_SLACK,
  connectionMapping,
  type ConnectionRecord,
  hasPublicSide,
  Holders,
  InvalidInput,
  isComplete,
  iso,
  isPairedByOrder,
  isPrivateAddress,
  judge,
  type Judgement,
  type Mapping,
  messageOf,
  namesNobody,
  type Question,
  reconcileConnections,
  SECOND,
} from '#libs/domain';
import { LiveRecords } from '#libs/live-state';
import { Backlog, type BacklogState } from '#libs/queue';
import { warnOccasionally } from '#libs/telemetry';
import { StoredSurroundings } from '../stored-surroundings';
import { type Answer, presentCandidate } from './answer';
import { type LookupRequest, readLookupRequest } from './lookup-request';
import { type Circumstances, warningsFor } from './warnings';

/** From each store. Only a look-up with no port comes near it. */
export const MOST_RECORDS = 20_000;

/** Who held this public address and port at this time? A command, because the answer is kept. */
export class LookUp extends Command<Answer> {
  constructor(
    readonly request: LookupRequest,
    readonly askedBy: string,
  ) {
    super();
  }
}

@CommandHandler(LookUp)
export class LookUpHandler implements ICommandHandler<LookUp> {
  constructor(
    private readonly database: DataSource,
    private readonly live: LiveRecords,
    private readonly backlog: Backlog,
    private readonly answers: GivenAnswers,
  ) {}

  /** The answer is stored before it is returned: one that could not be kept is not given. */
  async execute({ request, askedBy }: LookUp): Promise<Answer> {
    const { question, reference } = readLookupRequest(request);
    // Redis first: records only ever move from there to PostgreSQL, so none can slip between the two reads.
    const [backlog, live] = await this.readLive(question);
    const answer = await reading(this.database, async (manager): Promise<Answer> => {
      const devices = await DeviceList.load(manager);
      const { mappings, truncated } = await gatherMappings(manager, question, live);
      const found = await judgeMappings(manager, devices, question, mappings);
      if (truncated && found.verdict !== 'ambiguous') {
        throw new InvalidInput(
          'port',
          `or a smaller tolerance is needed: more than ${MOST_RECORDS} records match`,
        );
      }
      const circumstances: Circumstances = {
        now: Date.now(),
        backlog,
        truncated,
        clockOffsets: await wrongClocks(manager, devices, question, found),
        setAside: namesNobody(found) ? (backlog?.failed ?? 0) + (await setAsideCount(manager)) : 0,
      };
      const judgement = qualified(found, circumstances);
      return {
        id: randomUUID(),
        verdict: judgement.verdict,
        time: iso(question.at),
        toleranceSeconds: question.tolerance / SECOND,
        candidates: judgement.candidates.map((candidate) => presentCandidate(candidate, devices)),
        warnings: warningsFor(judgement, question, circumstances),
      };
    });
    await this.answers.keep({ id: answer.id, askedBy, reference, request, answer });
    return answer;
  }

  private async readLive({ ip, port }: Question): Promise<[BacklogState | null, ConnectionRecord[]]> {
    try {
      return await Promise.all([this.backlog.read(), this.live.at(ip, port, MOST_RECORDS)]);
    } catch (error) {
      warnOccasionally('live state', `Answering from PostgreSQL alone: ${messageOf(error)}`);
      return [null, []];
    }
  }
}

/** With a subscriber named, the clocks behind that evidence matter. With none, any clock may have misfiled it. */
async function wrongClocks(
  manager: EntityManager,
  devices: DeviceList,
  question: Question,
  judgement: Judgement,
): Promise<Circumstances['clockOffsets']> {
  const behindEvidence = judgement.candidates
    .flatMap(({ chains }) => chains)
    .flatMap(({ mapping, holding }) => [
      mapping?.timeSource === 'device' ? mapping.deviceId : null,
      holding?.session.deviceId,
    ]);
  const suspects = devices.all.filter(
    ({ id, clock }) => clock === 'device' && (namesNobody(judgement) || behindEvidence.includes(id)),
  );
  const offsets = await clockOffsets(
    manager,
    suspects.map(({ id }) => id),
    question.at,
  );
  return [...offsets]
    .filter(([, offset]) => Math.abs(offset) > Math.max(question.tolerance, CLOCK_SLACK))
    .map(([id, offset]) => ({ device: devices.label(id), offset }));
}

/** Every mapping of the address that may cover the moment, with halves from both stores joined. */
async function gatherMappings(
  manager: EntityManager,
  question: Question,
  live: ConnectionRecord[],
): Promise<{ mappings: Mapping[]; truncated: boolean }> {
  const { ip, port } = question;
  const asked = askedWindow(question);
  // A logged end stands for the whole of its second.
  const window = { from: asked.from - SECOND, to: asked.to };
  const stored = await recordsAt(manager, question, window, MOST_RECORDS);
  const loose = [...live, ...stored].filter((record) => !isComplete(record) || isPairedByOrder(record));
  const halves = (await halvesJoining(manager, loose)).map(({ record }) => record);
  const related = await rowsRelatedTo(manager, [...loose, ...halves]);
  const connections = reconcileConnections([...live, ...stored, ...halves, ...related]).filter(hasPublicSide);
  const mappings = [
    ...connections.map(connectionMapping),
    ...blockMappings(await portBlocksAt(manager, ip, port, window)),
  ];
  return {
    mappings: mappings.filter((mapping) => mapping.publicIp === ip && mapping.seen.from <= window.to),
    truncated: live.length >= MOST_RECORDS || stored.length >= MOST_RECORDS,
  };
}

async function judgeMappings(
  manager: EntityManager,
  devices: DeviceList,
  question: Question,
  mappings: Mapping[],
): Promise<Judgement> {
  const window = askedWindow(question);
  const surroundings = await StoredSurroundings.load(manager, devices, [
    { network: question.ip, ...window },
    ...mappings.map(({ privateIp, seen }) => ({
      network: privateIp,
      from: Math.min(seen.from, window.from),
      to: window.to,
    })),
  ]);
  const takers = await surroundings.takers(manager, mappings, window.from);
  // Any network may use a private address, so one in a request says nothing about our subscribers.
  const ownHolders = isPrivateAddress(question.ip) ? new Holders([]) : surroundings.holdersAnywhere();
  return judge(question, [...mappings, ...takers], surroundings, ownHolders);
}

/** An answer from part of the evidence, or from a clock known to be off, is never certain. */
function qualified(judgement: Judgement, circumstances: Circumstances): Judgement {
  if (circumstances.backlog !== null && circumstances.clockOffsets.length === 0) return judgement;
  return {
    ...judgement,
    candidates: judgement.candidates.map((candidate) => ({ ...candidate, certain: false })),
  };
}
