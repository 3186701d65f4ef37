// Rules on the NASes' sessions.
import { disconnectsIn, nasRestartsIn } from '#libs/database';
import { HOUR, MINUTE } from '#libs/domain';
import { rule, threshold, withinMinutes } from './rule';
import { count, moment, some } from './words';

export const nasRestart = rule({
  name: 'nas-restart',
  title: 'NAS restarted',
  about: 'A NAS sent Accounting-On or Accounting-Off, which ended all its sessions.',
  severity: 'warning',
  every: MINUTE,
  readsTraffic: true,
  thresholds: { minutes: withinMinutes(15) },
  async check({ minutes }, { now, read, since }) {
    const restarts = await read((manager) =>
      nasRestartsIn(manager, { from: since(minutes), to: now + HOUR }),
    );
    return restarts.map(({ nas, at }) => ({
      key: nas,
      subject: nas,
      summary: `It restarted or stopped accounting at ${moment(at)}.`,
    }));
  },
});

export const massDisconnect = rule({
  name: 'mass-disconnect',
  title: 'Mass disconnect',
  about: 'A large share of the sessions that a NAS had have stopped within a few minutes.',
  severity: 'critical',
  every: MINUTE,
  readsTraffic: true,
  thresholds: {
    percent: threshold('Percent of its sessions', 30, 1, 100),
    sessions: threshold('Sessions', 50, 1, 1e7),
    minutes: withinMinutes(10, 60),
  },
  async check({ percent, sessions, minutes }, { now, read }) {
    const range = { from: now - minutes * MINUTE, to: now + HOUR };
    return (await read((manager) => disconnectsIn(manager, range, sessions)))
      .filter(({ stopped, stillOpen }) => stopped * 100 >= percent * (stopped + stillOpen))
      .map(({ nas, stopped, stillOpen }) => ({
        key: nas,
        subject: nas,
        summary: `${count(stopped)} of its ${some(stopped + stillOpen, 'session')} stopped within ${some(minutes, 'minute')}.`,
      }));
  },
});
