import type { Channel } from '#libs/domain';
import { AGENT_OUTCOMES, type AgentOutcome, type CorrelatorOutcome, type CounterName } from '#libs/queue';

type ChannelCounts = Record<'received' | AgentOutcome | CorrelatorOutcome, number> & {
  reasons: Record<string, number>;
};

type Counts = ReadonlyMap<CounterName, number>;

/** What the agents counted, and what the correlators made of it. The two may be read at different moments. */
export function channelCounts(channel: Channel, agents: Counts, correlators: Counts): ChannelCounts {
  const own = [...agents].flatMap(([name, count]) => {
    const [prefix, outcome, reason] = name.split('.');
    return prefix === channel ? { outcome, reason, count } : [];
  });
  const [queued = 0, filtered = 0, rejected = 0, dropped = 0] = AGENT_OUTCOMES.map((wanted) =>
    own.filter(({ outcome }) => outcome === wanted).reduce((sum, { count }) => sum + count, 0),
  );
  return {
    received: queued + filtered + rejected + dropped,
    queued,
    filtered,
    rejected,
    dropped,
    applied: correlators.get(`${channel}.applied`) ?? 0,
    ignored: correlators.get(`${channel}.ignored`) ?? 0,
    unparsed: correlators.get(`${channel}.unparsed`) ?? 0,
    reasons: Object.fromEntries(
      own.filter(({ reason }) => reason).map(({ outcome, reason, count }) => [`${outcome}.${reason}`, count]),
    ),
  };
}
