import { Command, CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { InvalidInput } from '#libs/domain';
import { Unclear } from '#libs/requests';
import type { Answer } from './answer';
import { type Lead, leadFrom } from './lead';
import { LookUp } from './look-up';
import { type LookupRequest, readLookupRequest } from './lookup-request';

/** Who shared the address at several sightings of one suspect? Each sighting is a look-up, and is kept as one. */
export class FindLead extends Command<Lead> {
  constructor(
    readonly sightings: LookupRequest[],
    readonly askedBy: string,
  ) {
    super();
  }
}

/** Says which sighting a refusal is about. */
async function about<Result>(index: number, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    const field = error.field === 'reference' ? error.field : `sightings.${index}.${error.field}`;
    throw error instanceof Unclear
      ? new Unclear(field, error.problem, error.choices)
      : new InvalidInput(field, error.problem);
  }
}

@CommandHandler(FindLead)
export class FindLeadHandler implements ICommandHandler<FindLead> {
  constructor(private readonly commands: CommandBus) {}

  async execute({ sightings, askedBy }: FindLead): Promise<Lead> {
    const read: ReturnType<typeof readLookupRequest>[] = [];
    for (const [index, sighting] of sightings.entries()) {
      const own = await about(index, () => readLookupRequest(sighting));
      // Given twice, a sighting would make everyone in it look like a match.
      const repeats = read.some(
        ({ question, when }) =>
          question.ip === own.question.ip && when.from <= own.when.to && own.when.from <= when.to,
      );
      if (repeats)
        throw new InvalidInput(`sightings.${index}.time`, 'overlaps an earlier sighting of the same address');
      read.push(own);
    }
    const answers: Answer[] = [];
    for (const [index, sighting] of sightings.entries())
      answers.push(await about(index, () => this.commands.execute(new LookUp(sighting, askedBy))));
    return leadFrom(answers);
  }
}
