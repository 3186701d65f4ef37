import { userInfo } from 'node:os';
import { NestFactory } from '@nestjs/core';
import { CommandBus } from '@nestjs/cqrs';
import { AnswersModule, LookUp, type LookupRequest, readLookupRequest } from '#libs/answers';
import type { Settings } from '#libs/config';
import { NEST_OPTIONS, RuntimeModule } from '#libs/runtime';
import { answerInWords } from './answer-in-words';

function asker(): string {
  try {
    return `${userInfo().username} (command line)`;
  } catch {
    // A container may run under a number that has no name.
    return `uid ${process.getuid?.()} (command line)`;
  }
}

/** Asks the servers directly, so it works while the API is down. The answer is kept like any other. */
export async function lookup(settings: Settings, request: LookupRequest, json: boolean): Promise<void> {
  // A slip in the question is said before any server is needed.
  readLookupRequest(request);
  const root = RuntimeModule.around(AnswersModule, 'lookup', settings, 'fails');
  const app = await NestFactory.createApplicationContext(root, NEST_OPTIONS);
  try {
    const answer = await app.get(CommandBus).execute(new LookUp(request, asker()));
    process.stdout.write(`${json ? JSON.stringify(answer, null, 2) : answerInWords(answer)}\n`);
  } finally {
    await app.close();
  }
}
