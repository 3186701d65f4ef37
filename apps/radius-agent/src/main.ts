import { Module } from '@nestjs/common';
import { IntakeModule, startAgent } from '#libs/intake';
import { runApp } from '#libs/runtime';
import { DurabilityCheck } from './durability-check';
import { RadiusTransport } from './radius-transport';

@Module({ imports: [IntakeModule], providers: [DurabilityCheck, RadiusTransport] })
class RadiusAgentModule {}

runApp('radius-agent', RadiusAgentModule, startAgent(RadiusTransport));
