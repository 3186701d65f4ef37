import { createHash, createPrivateKey, createPublicKey, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Command, CommandHandler, type ICommandHandler, QueryBus } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  type Answer,
  AnswerChecker,
  differences,
  type KeptAnswer,
  marginSeconds,
  readKept,
  ReadPortTimeline,
} from '#libs/answers';
import { Vault } from '#libs/config';
import {
  AuditTrail,
  type Case,
  Cases,
  changing,
  checkReference,
  type IssuedReport,
  IssuedReports,
  KeptAnswers,
  SigningKeys,
  SiteSettingsStore,
} from '#libs/database';
import {
  digestOf,
  fingerprintOf,
  NEAR_SECONDS,
  type Neighbours,
  neighboursIn,
  newSigningKey,
  type Report,
  reportFile,
  reportOf,
} from '#libs/evidence';
import { type Principal, requireHeld } from '../access/principal';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { ReportOrder } from './evidence.dto';
import { ReportedCustomers } from './reported-customers';

const MOST_AT_ONCE = 8;

const { version } = JSON.parse(readFileSync(path.join(__dirname, '../../../../../package.json'), 'utf8')) as {
  version: string;
};

/** Another user's answer or report is for those who may read cases. To others it does not exist. */
export const mayRead = (caller: Principal, owner: string): boolean =>
  caller.permissions.has('cases.read') || caller.username === owner;

function disclosedBy({ customer, chain }: Report): IssuedReport['discloses'] {
  if (customer?.length) return 'customer';
  return chain.some(({ session }) => session) ? 'subscriber' : 'nobody';
}

/** `today` is null if the records could not all be searched. A change that was found before still counts then. */
function recheckOf(kept: KeptAnswer, today: Answer | null): Report['recheck'] {
  const latest = today ?? kept.latest;
  if (latest && differences(kept.answer, latest).length > 0)
    return { outcome: 'changed', verdict: latest.verdict };
  return { outcome: today ? 'unchanged' : 'not-checked', verdict: today?.verdict ?? null };
}

export class IssueReport extends Command<IssuedReport> {
  constructor(
    readonly caller: Principal,
    readonly order: ReportOrder,
  ) {
    super();
  }
}

@CommandHandler(IssueReport)
export class IssueReportHandler implements ICommandHandler<IssueReport> {
  private underWay = 0;

  constructor(
    private readonly database: DataSource,
    private readonly answers: KeptAnswers,
    private readonly cases: Cases,
    private readonly checker: AnswerChecker,
    private readonly customers: ReportedCustomers,
    private readonly keys: SigningKeys,
    private readonly reports: IssuedReports,
    private readonly settings: SiteSettingsStore,
    private readonly trail: AuditTrail,
    private readonly queries: QueryBus,
    private readonly vault: Vault,
  ) {}

  async execute(command: IssueReport): Promise<IssuedReport> {
    if (this.underWay >= MOST_AT_ONCE)
      throw new Refusal(429, `${MOST_AT_ONCE} reports are being made. Try again shortly.`, {
        retryAfterSeconds: 5,
      });
    this.underWay++;
    return this.issue(command).finally(() => this.underWay--);
  }

  private async issue({ caller, order }: IssueReport): Promise<IssuedReport> {
    const { format, discloses = caller.permissions.has('customers.read') ? 'customer' : 'subscriber' } =
      order;
    if (discloses === 'customer') requireHeld(caller, ['customers.read'], 'Customer details need');
    const row = await this.answers.withId(order.lookupId);
    const kept = readKept(found(row && mayRead(caller, row.askedBy) && row, 'answer'));
    const { organisation, cases } = await this.settings.current();
    await checkReference(this.database.manager, cases, kept.reference);
    const [{ sealedPrivateKey }] = await this.keys.all(() => newSigningKey(this.vault));
    const key = createPrivateKey(this.vault.open(sealedPrivateKey));
    const filedIn = await this.caseOf(kept, caller);
    const today = await this.checker.check(kept, filedIn?.id ?? null);
    const customers = discloses === 'customer' ? await this.customers.of(kept.answer) : null;

    const [id, issuedAt, keyFingerprint] = [randomUUID(), new Date(), fingerprintOf(createPublicKey(key))];
    const report = reportOf({
      id,
      issued: {
        at: issuedAt.toISOString(),
        by: caller.username,
        organisation,
        product: `HummingBird ${version}`,
        keyFingerprint,
      },
      kept,
      filedIn,
      withIdentity: discloses !== 'nobody',
      toleranceSeconds: marginSeconds(kept.answer),
      recheck: recheckOf(kept, today),
      neighbours: today && (await this.neighboursOf(kept.answer)),
      customers,
    });
    const file = await reportFile(report, format, key);
    const issued: IssuedReport = {
      id,
      lookupId: kept.id,
      caseId: filedIn?.id ?? null,
      reference: kept.reference,
      format,
      discloses: disclosedBy(report),
      issuedAt,
      issuedBy: caller.username,
      keyFingerprint,
      sha256: createHash('sha256').update(file).digest('hex'),
      bytes: file.length,
      outdated: false,
    };
    await this.reports.add(issued, file, customers && report.customer?.length ? digestOf(customers) : null);
    return issued;
  }

  /** An answer that leaves the house must be kept and watched, so its reference gets a case if it has none. */
  private async caseOf({ reference }: KeptAnswer, caller: Principal): Promise<Case | undefined> {
    if (!reference?.trim()) return undefined;
    return changing(this.database, async () => {
      const known = await this.cases.withReference(reference);
      if (known) return known;
      const opened = await this.cases.open(reference, {}, caller.username);
      if (opened) await this.trail.append(caller, { action: 'cases.open', target: opened.id, reference });
      return opened ?? this.cases.withReference(reference);
    });
  }

  private async neighboursOf(answer: Answer): Promise<Neighbours | null> {
    const { ip, port } = answer.understood;
    if (port === null || answer.verdict === 'ambiguous') return null;
    const spanSeconds = Math.ceil(answer.toleranceSeconds) + NEAR_SECONDS;
    const timeline = await this.queries.execute(
      new ReadPortTimeline({ ip, port, time: Date.parse(answer.time), spanSeconds }),
    );
    const neighbours = neighboursIn(timeline, answer);
    // Part of a timeline can show that there was another holder, but not that there was none.
    return timeline.truncated && neighbours.others === 0 ? null : neighbours;
  }
}
