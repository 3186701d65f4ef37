import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Columns, insert } from '../sql/parameters';

export interface GivenAnswer {
  id: string;
  askedBy: string;
  reference: string | null;
  request: object;
  answer: object;
}

const COLUMNS: Columns<GivenAnswer> = {
  id: ['uuid', (given) => given.id],
  asked_by: ['text', (given) => given.askedBy],
  reference: ['text', (given) => given.reference],
  request: ['json', (given) => JSON.stringify(given.request)],
  answer: ['json', (given) => JSON.stringify(given.answer)],
};

@Injectable()
export class GivenAnswers {
  constructor(private readonly database: DataSource) {}

  async keep(...answers: GivenAnswer[]): Promise<void> {
    await insert(this.database.manager, 'lookups', COLUMNS, answers);
  }
}
