import { Inject, Injectable } from '@nestjs/common';
import { SETTINGS, type Settings } from '#libs/config';
import { type Channel, type CustomFormat, type IntakeRules, SECOND } from '#libs/domain';
import { type DigestedRules, KeptRules, PublishedRules, reportRedisError } from '#libs/queue';
import { Repeater, within } from '#libs/telemetry';
import { KnownSenders } from './known-senders';

/** The environment's senders and filters, with what an admin has set since. If Redis is away or empty, the last serve. */
@Injectable()
export class LiveRules {
  private current: { senders: KnownSenders } & Pick<IntakeRules, 'filters' | 'formats' | 'routedAs'>;
  private digest = '';
  private turns?: Repeater;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly published: PublishedRules,
  ) {
    this.current = {
      senders: new KnownSenders(settings.HB_SOURCES),
      filters: { ports: null, patterns: null },
    };
  }

  get senders(): KnownSenders {
    return this.current.senders;
  }

  get filteredPorts(): readonly number[] {
    return this.current.filters.ports ?? this.settings.HB_FILTER_PORTS;
  }

  get filteredPatterns(): readonly string[] {
    return this.current.filters.patterns ?? this.settings.HB_FILTER_PATTERNS;
  }

  get customFormats(): readonly CustomFormat[] {
    return this.current.formats ?? [];
  }

  get routedAs(): IntakeRules['routedAs'] {
    return this.current.routedAs;
  }

  /** Resolves once it has rules, from Redis or the last run, so that a registered device's first packet is not turned away. */
  async follow(channel: Channel, onChange: () => void): Promise<void> {
    const adopt = ({ digest, rules: { senders, filters, formats, routedAs } }: DigestedRules): void => {
      this.current = {
        senders: new KnownSenders(this.settings.HB_SOURCES, senders),
        filters,
        formats,
        routedAs,
      };
      this.digest = digest;
      onChange();
    };
    const copy = new KeptRules(this.settings, channel);
    let unsaved: IntakeRules | null = null;
    const read = async (): Promise<void> => {
      const changed = await this.published.changedFrom(this.digest);
      if (!changed) return;
      adopt(changed);
      unsaved = changed.rules;
    };
    const kept = copy.read();
    if (kept) adopt(kept);
    const first = kept ? read().catch(reportRedisError) : read();
    await (kept ? within(SECOND, first, undefined) : first);
    this.turns = new Repeater('follow the devices and filters', SECOND / 2, async () => {
      await first.then(read);
      if (unsaved) await copy.save(unsaved);
      unsaved = null;
    });
  }

  stop(): void {
    // Not awaited: with Redis away, a last reading would only hold up the exit.
    void this.turns?.stop();
  }
}
