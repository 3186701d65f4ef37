import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';

export interface GivenAnswer {
  id: string;
  askedBy: string;
  reference: string | null;
  request: object;
  answer: object;
}

@Injectable()
export class GivenAnswers {
  constructor(private readonly database: DataSource) {}

  async keep({ id, askedBy, reference, request, answer }: GivenAnswer): Promise<void> {
    await this.database.query(
      'INSERT INTO lookups (id, asked_by, reference, request, answer) VALUES ($1, $2, $3, $4, $5)',
      [id, askedBy, reference, JSON.stringify(request), JSON.stringify(answer)],
    );
  }
}
