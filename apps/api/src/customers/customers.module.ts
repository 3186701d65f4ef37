import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { CustomersController } from './customers.controller';
import { SaveCustomerHandler } from './save-customer';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [CustomersController],
  providers: [SaveCustomerHandler],
})
export class CustomersModule {}
