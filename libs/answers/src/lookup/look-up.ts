import { randomUUID } from 'node:crypto';
import { Inject } from '@nestjs/common';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource, type EntityManager } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import {
  checkReference,
  DeviceList,
  GivenAnswers,
  noteUnreadable,
  QuickReads,
  setAsideCount,
  SiteSettingsStore,
  together,
} from '#libs/database';
import {
  askedWindow,
  type ConnectionRecord,
  InvalidInput,
  iso,
  type Judgement,
  messageOf,
  namesNobody,
  type Question,
  SECOND,
  StorageUnavailable,
} from '#libs/domain';
import { LiveRecords } from '#libs/live-state';
import { Backlog, type BacklogState } from '#libs/queue';
import { warnOccasionally } from '#libs/telemetry';
import { checkCoverage } from '../coverage/check-coverage';
import { type Answer, presentCandidate } from './answer';
import { checkClocks } from './clock-checks';
import { type LookupRequest, readLookupRequest } from './lookup-request';
import { gatherMappings, judgeMappings, MOST_RECORDS } from './mappings';
import { storageGaps } from './storage-gaps';
import { coversAllOf, understood } from './understood';
import { type Circumstances, isIncomplete, warningsFor } from './warnings';

/** Who held this public address and port at this time? A command, because the answer is kept. */
export class LookUp extends Command<Answer> {
  constructor(
    readonly request: LookupRequest,
    readonly askedBy: string,
  ) {
    super();
  }
}

export interface Answered {
  request: LookupRequest;
  reference: string | null;
  answer: Answer;
}

@CommandHandler(LookUp)
export class LookUpHandler implements ICommandHandler<LookUp> {
  constructor(
    private readonly database: DataSource,
    private readonly quick: QuickReads,
    private readonly live: LiveRecords,
    private readonly backlog: Backlog,
    private readonly answers: GivenAnswers,
    private readonly settings: SiteSettingsStore,
    @Inject(SETTINGS) private readonly environment: Settings,
  ) {}

  /** The answer is stored before it is returned: one that could not be kept is not given. */
  async execute({ request, askedBy }: LookUp): Promise<Answer> {
    const answered = await this.quick.read(await this.begin(request));
    await this.answers.keep({ ...answered, id: answered.answer.id, askedBy });
    return answered.answer;
  }

  /** Does what must come before the snapshot, and gives what is to be done in it. A check gives no answer out. */
  async begin(
    request: LookupRequest,
    { isCheck = false } = {},
  ): Promise<(manager: EntityManager) => Promise<Answered>> {
    const { toleranceSeconds, storeDestinations, filters, cases } = await this.settings.recent();
    const { question, when, reference } = readLookupRequest(request, toleranceSeconds);
    if (!isCheck) await checkReference(this.database.manager, cases, reference);
    // Redis first: records only ever move from there to PostgreSQL, so none can slip between the two reads.
    const [backlog, live] = await this.readLive(question);
    return async (manager) => {
      const unreadable = noteUnreadable(manager);
      const devices = await DeviceList.load(manager);
      const { mappings, truncated } = await gatherMappings(manager, devices.clocks, question, live);
      const found = await judgeMappings(manager, devices, question, mappings);
      if (unreadable.size > 0 && namesNobody(found)) throw new StorageUnavailable([...unreadable].join(' '));
      if (truncated && found.verdict !== 'ambiguous') {
        throw new InvalidInput(
          'port',
          `or a smaller tolerance is needed: more than ${MOST_RECORDS} records match`,
        );
      }
      const stamped = devices.clocks.stampedSpan(askedWindow(question));
      const [gaps, clockFindings, setAside] = await together(
        manager,
        () => storageGaps(manager, stamped, unreadable, namesNobody(found)),
        () => checkClocks(manager, devices, question, found),
        async () => (namesNobody(found) ? (backlog?.failed ?? 0) + (await setAsideCount(manager)) : 0),
      );
      const circumstances: Circumstances = {
        now: Date.now(),
        when,
        backlog,
        truncated,
        storageGaps: gaps,
        ...clockFindings,
        setAside,
      };
      const coverage = await checkCoverage(manager, {
        question,
        devices,
        judgement: found,
        now: circumstances.now,
        filteredPorts: filters.ports ?? this.environment.HB_FILTER_PORTS,
        expired: circumstances.storageGaps.some(({ code }) => code === 'expired'),
        incomplete:
          isIncomplete(question, circumstances) ||
          circumstances.storageGaps.some(({ code }) => code !== 'expired'),
        openAt: async () =>
          (await this.live.at(question.ip, null, 1).catch(() => [])).map(({ deviceId }) => deviceId),
      });
      const judgement = qualified(found, circumstances, coverage.gaps.length > 0);
      const answer: Answer = {
        id: randomUUID(),
        verdict: judgement.verdict,
        time: iso(question.at),
        toleranceSeconds: question.tolerance / SECOND,
        understood: understood(question, when),
        candidates: judgement.candidates.map((candidate) =>
          presentCandidate(candidate, devices, storeDestinations),
        ),
        coverage,
        warnings: warningsFor(judgement, question, circumstances, coverage.gaps),
      };
      return { request, reference, answer };
    };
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

/** An answer from part of the evidence, or from a clock known to be off, is never certain. */
function qualified(judgement: Judgement, circumstances: Circumstances, hasGap: boolean): Judgement {
  const { backlog, clockOffsets, storageGaps } = circumstances;
  const isSound = !hasGap && backlog !== null && clockOffsets.length + storageGaps.length === 0;
  return {
    ...judgement,
    candidates: judgement.candidates.map((candidate) => ({
      ...candidate,
      certain: candidate.certain && isSound && coversAllOf(candidate, circumstances.when),
    })),
  };
}
