import { Module } from '@nestjs/common';
import { IntakeModule, startAgent } from '#libs/intake';
import { runApp } from '#libs/runtime';
import { DurabilityCheck } from './durability-check';
import { RadiusTransport } from './radius-transport';
import { Secrets } from './secrets';

@Module({ imports: [IntakeModule], providers: [DurabilityCheck, RadiusTransport, Secrets] })
class RadiusAgentModule {}

runApp('radius-agent', RadiusAgentModule, startAgent(RadiusTransport));
