import { Inject, Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { AlertRules, Alerts, Devices, reading, type RuleState } from '#libs/database';
import { DAY, HOUR, messageOf, MINUTE } from '#libs/domain';
import { Backlog } from '#libs/queue';
import { warnOccasionally } from '#libs/telemetry';
import { bounded, tidy } from './bounded';
import { CheckLimit } from './check-limit';
import { limitsOf, type Pipeline, type Rule, type Scene, severityOf } from './rules/rule';
import { RULES } from './rules/rules';

/** A batch that has waited longer than this leaves what is stored out of date. */
const BEHIND_AFTER = 5 * MINUTE;
const FURTHEST_BACK = DAY;

/** Checks the rules that are due, and records what they find. */
@Injectable()
export class Checker {
  private readonly limit = new CheckLimit();
  private redisAwaySince?: number;

  constructor(
    private readonly database: DataSource,
    private readonly rules: AlertRules,
    private readonly alerts: Alerts,
    private readonly devices: Devices,
    private readonly backlog: Backlog,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async checkDue(mayGoOn: () => boolean): Promise<void> {
    const stateOf = await this.rules.states();
    let pipeline: Pipeline | undefined;
    for (const rule of RULES.filter(({ name }) => stateOf(name).due)) {
      if (!mayGoOn()) return;
      await this.rules.postpone(rule.name, stateOf(rule.name).enabled ? rule.every : HOUR);
      await this.check(rule, (pipeline ??= await this.readPipeline()));
    }
  }

  private async check(rule: Rule, pipeline: Pipeline): Promise<void> {
    const { name, title } = rule;
    const [now, stateOf, firing] = [Date.now(), await this.rules.states(), await this.alerts.firing(name)];
    const state = stateOf(name);
    let problem = state.enabled && rule.readsTraffic ? whyBehind(pipeline) : null;
    try {
      const found = state.enabled
        ? await this.limit.run(name, async () =>
            rule.check(limitsOf(rule, state), await this.sceneOf(name, { now, pipeline, firing }, stateOf)),
          )
        : [];
      const others = !state.enabled ? 'resolve' : problem === null ? 'miss' : 'keep';
      const outcome = { rule: name, title, severity: severityOf(rule, state), at: now };
      if (found.length + firing.size > 0)
        await this.alerts.record({ ...outcome, findings: bounded(found, firing), others });
    } catch (error) {
      problem = tidy(messageOf(error));
      warnOccasionally(`rule ${name}`, `Cannot check the alert rule ${name}: ${problem}`);
    }
    await this.rules.noteCheck(name, now, problem);
  }

  private async sceneOf(
    name: string,
    seen: Pick<Scene, 'now' | 'pipeline' | 'firing'>,
    stateOf: (name: string) => RuleState,
  ): Promise<Scene> {
    const judgedAt = Math.max(stateOf(name).judgedAt ?? seen.now, seen.now - FURTHEST_BACK);
    return {
      ...seen,
      database: this.database,
      settings: this.settings,
      devices: await this.devices.current(),
      rules: RULES.map(({ name, title }) => ({ ...stateOf(name), title })).filter(({ enabled }) => enabled),
      read: (work) => reading(this.database, work),
      since: (minutes) => judgedAt - minutes * MINUTE,
    };
  }

  private async readPipeline(): Promise<Pipeline> {
    const now = Date.now();
    try {
      const backlog = await this.backlog.read();
      this.redisAwaySince = undefined;
      return { backlog, behind: now - (backlog.since ?? now) > BEHIND_AFTER };
    } catch (error) {
      warnOccasionally('backlog', `Cannot read the backlog: ${messageOf(error)}`);
      return { backlog: null, behind: true, awaySince: (this.redisAwaySince ??= now) };
    }
  }
}

function whyBehind({ backlog, behind }: Pipeline): string | null {
  if (backlog === null) return 'Redis is not answering, so the latest records are not stored';
  return behind ? 'The latest records are still in the backlog' : null;
}
