import { NestFactory } from '@nestjs/core';
import { CommandBus } from '@nestjs/cqrs';
import { AnswersModule, LookUp, type LookupRequest, readLookupRequest } from '#libs/answers';
import type { Settings } from '#libs/config';
import { AuditTrail } from '#libs/database';
import { NEST_OPTIONS, RuntimeModule } from '#libs/runtime';
import { operator } from '../admin/operator';
import { answerInWords } from './answer-in-words';

/** Asks the servers directly, so it works while the API is down. The answer is kept like any other. */
export async function lookup(settings: Settings, request: LookupRequest, json: boolean): Promise<void> {
  // A slip in the question is said before any server is needed.
  readLookupRequest(request);
  const root = RuntimeModule.around(AnswersModule, 'lookup', settings, 'fails');
  const app = await NestFactory.createApplicationContext(root, NEST_OPTIONS);
  try {
    const answer = await app.get(CommandBus).execute(new LookUp(request, operator().username));
    await app.get(AuditTrail).append(operator(), {
      action: 'lookup',
      target: answer.id,
      reference: request.reference,
      parameters: { ...request, verdict: answer.verdict },
      resultCount: answer.candidates.length,
    });
    process.stdout.write(`${json ? JSON.stringify(answer, null, 2) : answerInWords(answer)}\n`);
  } finally {
    await app.close();
  }
}
