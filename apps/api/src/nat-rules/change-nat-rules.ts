import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Devices, NatRules, type NewNatRule as RuleFields } from '#libs/database';
import { clashOf, iso, type NatRule, requireInOrder } from '#libs/domain';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { NewNatRule } from './nat-rules.dto';
import { readPlan } from './read-plan';

export class AddNatRule extends Command<number> {
  constructor(readonly fields: NewNatRule) {
    super();
  }
}

export class AmendNatRule extends Command<void> {
  constructor(
    readonly id: number,
    readonly changes: Partial<Pick<NatRule, 'name' | 'note' | 'until' | 'withdrawnAt'>>,
  ) {
    super();
  }
}

/** Two rules must never give out one public port at one time. */
async function requireSound(rules: NatRules, rule: RuleFields & { id?: number }): Promise<void> {
  requireInOrder(rule);
  for (const other of await rules.near(rule)) {
    if (other.id === rule.id) continue;
    for (const theirs of other.segments) {
      const ours = rule.segments.find((segment) => clashOf(segment, theirs));
      const clash = ours && clashOf(ours, theirs);
      if (!clash) continue;
      const detail = `${clash.publicIp} port ${clash.port} is given out by rule ${other.id} (${other.name}) at ${iso(Math.max(rule.since, other.since))}.`;
      throw new Refusal(409, `${detail} One must end before the other begins.`);
    }
  }
}

@CommandHandler(AddNatRule)
export class AddNatRuleHandler implements ICommandHandler<AddNatRule> {
  constructor(
    private readonly rules: NatRules,
    private readonly devices: Devices,
  ) {}

  async execute({ fields: { name, note, realm, since, until, ...plan } }: AddNatRule): Promise<number> {
    const realmId = (await this.devices.inChange()).realmNamed(realm);
    const rule = {
      name,
      note,
      realmId,
      since,
      until,
      layout: plan.layout,
      segments: readPlan(plan).segments,
    };
    return this.rules.exclusively(async () => {
      await requireSound(this.rules, rule);
      return this.rules.add(rule);
    });
  }
}

@CommandHandler(AmendNatRule)
export class AmendNatRuleHandler implements ICommandHandler<AmendNatRule> {
  constructor(private readonly rules: NatRules) {}

  execute({ id, changes }: AmendNatRule): Promise<void> {
    return this.rules.exclusively(async () => {
      const stored = found(await this.rules.withId(id), 'rule');
      if (stored.withdrawnAt !== null) throw new Refusal(409, 'The rule has been withdrawn.');
      const rule = { ...stored, ...changes };
      if (rule.until !== stored.until) await requireSound(this.rules, rule);
      await this.rules.amend(rule);
    });
  }
}
