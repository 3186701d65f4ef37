import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { forRepeatedReads, GivenAnswers, QuickReads } from '#libs/database';
import type { Answer } from './answer';
import { type Answered, LookUp, LookUpHandler } from './look-up';
import type { LookupRequest } from './lookup-request';

/** A few look-ups that share a snapshot and a commit. Each has the answer or the error that it would have alone. */
export class LookUpMany extends Command<PromiseSettledResult<Answer>[]> {
  constructor(
    readonly requests: LookupRequest[],
    readonly askedBy: string,
  ) {
    super();
  }
}

@CommandHandler(LookUpMany)
export class LookUpManyHandler implements ICommandHandler<LookUpMany> {
  constructor(
    private readonly quick: QuickReads,
    private readonly single: LookUpHandler,
    private readonly answers: GivenAnswers,
  ) {}

  async execute({ requests, askedBy }: LookUpMany): Promise<PromiseSettledResult<Answer>[]> {
    const begun = await Promise.all(requests.map((request) => this.single.begin(request).catch(() => null)));
    const answered = await this.quick.read(async (manager) => {
      const shared = forRepeatedReads(manager);
      const found: (Answered | null)[] = [];
      for (const finish of begun) found.push(finish && (await finish(shared).catch(() => null)));
      return found;
    });
    await this.answers.keep(
      ...answered.flatMap((each) => (each ? { ...each, id: each.answer.id, askedBy } : [])),
    );
    // A failed statement fails those after it too, so whatever failed is asked again alone.
    const outcomes: PromiseSettledResult<Answer>[] = [];
    for (const [index, request] of requests.entries()) {
      const answer = answered[index]?.answer ?? this.single.execute(new LookUp(request, askedBy));
      outcomes.push(...(await Promise.allSettled([answer])));
    }
    return outcomes;
  }
}
