import { once } from 'node:events';
import { constants, getPriority, setPriority } from 'node:os';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import { AnswersModule } from '#libs/answers';
import { DatabaseModule } from '#libs/database';
import { codeOf, messageOf } from '#libs/domain';
import { NEST_OPTIONS, RuntimeModule } from '#libs/runtime';
import { configureLog } from '#libs/telemetry';
import { SearchAuditHandler } from '../../audit/search-audit';
import { ExportStore } from '../export-store';
import type { ExportTask, FromWriter, Outcome } from './export-process';
import { ExportWriter } from './export-writer';

/** The handlers that the API's own searches use, so that an export cannot differ from them. */
@Module({
  imports: [AnswersModule, CqrsModule, DatabaseModule],
  providers: [ExportStore, ExportWriter, SearchAuditHandler],
})
class WriterModule {}

const tell = (message: FromWriter, then = (): void => undefined): void => void process.send?.(message, then);

function explain(error: unknown): string {
  const code = codeOf(error);
  if (code === 'ENOSPC' || code === 'EDQUOT') return 'The disk is full. Delete exports, or make room.';
  return messageOf(error).replace(/\.?$/, '.');
}

async function main(): Promise<Outcome> {
  const [{ settings, record }] = (await once(process, 'message')) as [ExportTask];
  configureLog('export', settings);
  const root = RuntimeModule.around(WriterModule, 'export', settings, 'fails');
  const app = await NestFactory.createApplicationContext(root, NEST_OPTIONS);
  setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  return { written: await app.get(ExportWriter).write(record, tell) };
}

process.on('disconnect', () => process.exit(1));

void main()
  .catch((error: unknown): Outcome => ({ error: explain(error) }))
  .then((outcome) => tell(outcome, () => process.exit(0)));
