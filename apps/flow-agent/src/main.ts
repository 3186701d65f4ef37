import { Module } from '@nestjs/common';
import { IntakeModule, startAgent } from '#libs/intake';
import { runApp } from '#libs/runtime';
import { FlowTransport } from './flow-transport';

@Module({ imports: [IntakeModule], providers: [FlowTransport] })
class FlowAgentModule {}

runApp('flow-agent', FlowAgentModule, startAgent(FlowTransport));
