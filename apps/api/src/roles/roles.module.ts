import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { DeleteRoleHandler, SaveRoleHandler } from './change-roles';
import { RolesController } from './roles.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [RolesController],
  providers: [DeleteRoleHandler, SaveRoleHandler],
})
export class RolesModule {}
