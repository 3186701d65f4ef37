import type { DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { AsyncMicroserviceOptions } from '@nestjs/microservices';
import { NEST_OPTIONS, type Start } from '#libs/runtime';
import type { AgentTransport } from './agent-transport';

/** Starts an agent as a microservice on its transport, which must be a provider of its module. */
export const startAgent =
  (transport: Type<AgentTransport>): Start =>
  async (root: DynamicModule): Promise<INestApplicationContext> => {
    const agent = await NestFactory.createMicroservice<AsyncMicroserviceOptions>(root, {
      ...NEST_OPTIONS,
      inject: [transport],
      useFactory: (strategy: AgentTransport) => ({ strategy }),
    });
    await agent.listen();
    return agent;
  };
