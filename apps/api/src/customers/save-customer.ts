import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { periodInWords } from '#libs/customers';
import { Customers } from '#libs/database';
import { type Customer, type CustomerPeriod, periodsOverlap, requireInOrder } from '#libs/domain';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';

export class SaveCustomer extends Command<Customer> {
  constructor(
    readonly change:
      { id?: undefined; fields: CustomerPeriod } | { id: number; fields: Partial<CustomerPeriod> },
  ) {
    super();
  }
}

@CommandHandler(SaveCustomer)
export class SaveCustomerHandler implements ICommandHandler<SaveCustomer> {
  constructor(private readonly customers: Customers) {}

  execute({ change }: SaveCustomer): Promise<Customer> {
    return this.customers.exclusively(async () => {
      const next =
        change.id === undefined ? change.fields : { ...(await this.stored(change.id)), ...change.fields };
      requireInOrder(next);
      const rival = (await this.customers.ofSubscribers([next.username])).find(
        (other) => other.id !== change.id && periodsOverlap(other, next),
      );
      if (rival) {
        throw new Refusal(
          409,
          `${rival.username} has other details ${periodInWords(rival)}. The two must not overlap.`,
          {
            field: rival.since > next.since ? 'until' : 'since',
          },
        );
      }
      const [id = change.id ?? 0] = await this.customers.save([next]);
      return this.stored(id);
    });
  }

  private async stored(id: number): Promise<Customer> {
    return found(await this.customers.withId(id), 'customer');
  }
}
