import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { DownloadExportHandler } from './download-export';
import { ExportStore } from './export-store';
import { ExportsController } from './exports.controller';
import { FindExportHandler } from './find-export';
import { LayoutsController } from './layouts/layouts.controller';
import { SaveLayoutHandler } from './layouts/save-layout';
import { ExportQueue } from './running/export-queue';
import { ExportRunner } from './running/export-runner';
import { StartExportHandler } from './start-export';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [ExportsController, LayoutsController],
  providers: [
    DownloadExportHandler,
    ExportQueue,
    ExportRunner,
    ExportStore,
    FindExportHandler,
    SaveLayoutHandler,
    StartExportHandler,
  ],
})
export class ExportsModule {}
