import { Injectable } from '@nestjs/common';
import { type Answer, AnswerChecker, readKept } from '#libs/answers';
import { Customers, IssuedReports, KeptAnswers } from '#libs/database';
import { type CustomerPart, customerPart, digestOf, searchedTime } from '#libs/evidence';
import { fileNameOf } from './evidence.dto';

/** Customer details are no part of an answer, but a report that gave the wrong ones leads to the wrong door too. */
@Injectable()
export class ReportedCustomers {
  constructor(
    private readonly answers: KeptAnswers,
    private readonly checker: AnswerChecker,
    private readonly customers: Customers,
    private readonly reports: IssuedReports,
  ) {}

  async of(answer: Answer): Promise<CustomerPart> {
    const username = answer.candidates[0]?.username;
    return customerPart(username ? await this.customers.during(username, searchedTime(answer)) : [], answer);
  }

  /** Flags the case once for each report whose details have since been corrected. */
  async check(caseId: number): Promise<void> {
    for (const report of await this.reports.withCustomers(caseId)) {
      const row = await this.answers.withId(report.lookupId);
      if (!row) continue;
      const kept = readKept(row);
      if (digestOf(await this.of(kept.answer)) === report.customerDigest) continue;
      await this.checker.flag(kept, {
        caseId,
        reportId: report.id,
        differences: [`The customer details in ${fileNameOf(report)} are no longer those on record.`],
        answer: kept.latest ?? kept.answer,
      });
    }
  }
}
