import { ConflictException } from '@nestjs/common';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { type MaintenanceRun, MaintenanceRuns, managerOf, type RunOrder } from '#libs/database';
import { periodNamed } from '#libs/domain';
import { objectionTo } from '#libs/maintenance';
import { Refusal } from '../http/refusal';

const MOST_WAITING = 1000;

export class RequestRun extends Command<MaintenanceRun> {
  constructor(readonly order: RunOrder) {
    super();
  }
}

@CommandHandler(RequestRun)
export class RequestRunHandler implements ICommandHandler<RequestRun> {
  constructor(
    private readonly database: DataSource,
    private readonly runs: MaintenanceRuns,
  ) {}

  async execute({ order }: RequestRun): Promise<MaintenanceRun> {
    const waiting = await this.runs.unfinished();
    if (waiting.length >= MOST_WAITING)
      throw new Refusal(429, `${MOST_WAITING} runs are waiting already. Is the maintenance app running?`, {
        retryAfterSeconds: 60,
      });
    // A run that waits may move the period, so an order behind it is judged when its turn comes.
    if (
      order.action !== 'maintain' &&
      order.period !== null &&
      !waiting.some(({ period }) => period === order.period)
    ) {
      const objection = await objectionTo(managerOf(this.database), order.action, periodNamed(order.period));
      if (objection !== null) throw new ConflictException(objection);
    }
    return this.runs.request(order);
  }
}
