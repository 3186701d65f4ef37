import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { AssignmentsController } from './assignments.controller';
import { ImportAssignmentsHandler } from './import-assignments';
import { SaveAssignmentHandler } from './save-assignment';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [AssignmentsController],
  providers: [ImportAssignmentsHandler, SaveAssignmentHandler],
})
export class AssignmentsModule {}
