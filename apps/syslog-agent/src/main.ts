import { Module } from '@nestjs/common';
import { IntakeModule, startAgent } from '#libs/intake';
import { runApp } from '#libs/runtime';
import { SyslogTransport } from './syslog-transport';

@Module({ imports: [IntakeModule], providers: [SyslogTransport] })
class SyslogAgentModule {}

runApp('syslog-agent', SyslogAgentModule, startAgent(SyslogTransport));
