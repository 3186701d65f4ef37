import type { Schemas } from '../../api/client';
import { formatCompact, formatCount, formatDuration } from '../../kit/formats';

export type System = Schemas['System'];
type App = System['apps'][number];
type Stage = System['stages'][number];

export interface Box {
  name: string;
  /** An app does work; in the others, records lie. */
  isApp: boolean;
  figure: string;
  unit: string;
  state: string;
  tone: 'good' | 'warn' | 'bad' | 'neutral';
  isMoving: boolean;
}

export interface Step {
  heading: string;
  boxes: Box[];
  /** Its boxes are one stop on the way, and not ways side by side. */
  isOneStop?: true;
}

export function stateOf({ running, needed }: App): Pick<Box, 'state' | 'tone'> {
  if (running === null) return { state: 'Unknown', tone: 'neutral' };
  if (running === 0) return { state: 'Not running', tone: needed ? 'bad' : 'neutral' };
  return { state: running === 1 ? 'Running' : `${running} running`, tone: 'good' };
}

function waitOf({ batches, oldestSeconds, behind }: Stage): Pick<Box, 'state' | 'tone'> {
  if (batches === null) return { state: 'Unknown', tone: 'neutral' };
  if (behind) return { state: `${formatDuration(oldestSeconds, 1)} behind`, tone: 'warn' };
  return { state: batches === 0 ? 'Empty' : `Oldest ${formatDuration(oldestSeconds)}`, tone: 'neutral' };
}

/** The way of a record, from the wire to PostgreSQL. */
export function stepsOf({ apps, stages, postgres }: System): Step[] {
  const app = (wanted: App['name'], unit: string): Box[] =>
    apps
      .filter(({ name }) => name === wanted)
      .map((found) => ({
        name: wanted,
        isApp: true,
        figure: formatCompact(found.perSecond),
        unit: `${unit}/s`,
        isMoving: !!found.perSecond,
        ...stateOf(found),
      }));
  const stage = (wanted: Stage['name'], name: string): Box[] =>
    stages
      .filter((each) => each.name === wanted)
      .map((found) => ({
        name,
        isApp: false,
        figure: formatCount(found.batches),
        unit: found.batches === 1 ? 'batch' : 'batches',
        isMoving: false,
        ...waitOf(found),
      }));
  const consumers = [...app('syslog-consumer', 'connections'), ...app('radius-consumer', 'records')];
  const streams = [...stage('connections', 'out-cons'), ...stage('sessions', 'out-sessions')];
  const database: Box = {
    name: 'PostgreSQL',
    isApp: false,
    figure: formatCompact(postgres.connections),
    unit: 'connections',
    isMoving: false,
    ...(postgres.up ? { state: 'Answers', tone: 'good' } : { state: 'No answer', tone: 'bad' }),
  };
  return [
    {
      heading: 'Receive',
      boxes: [
        ...app('syslog-agent', 'lines'),
        ...app('flow-agent', 'records'),
        ...app('radius-agent', 'packets'),
      ],
    },
    {
      heading: 'Queue',
      boxes: [...stage('spool', 'Spools on disk'), ...stage('queue', 'Queue: critical')],
      isOneStop: true,
    },
    { heading: 'Join', boxes: app('correlator', 'messages') },
    {
      heading: 'Stream',
      boxes: streams.map((box, index) => ({ ...box, isMoving: !!consumers[index]?.isMoving })),
    },
    { heading: 'Write', boxes: consumers },
    { heading: 'Keep', boxes: [database] },
  ];
}

export interface Link {
  /** In a square of 100, from the left edge to the right. */
  path: string;
  isMoving: boolean;
}

/** Between two steps, one of which has one stop or as many as the other. The busier side says what moves. */
export function linksBetween(from: Step, to: Step): Link[] {
  const stops = ({ boxes, isOneStop }: Step): number => (isOneStop ? 1 : boxes.length);
  const height = (step: Step, index: number): number =>
    stops(step) === 1 ? 50 : ((index + 0.5) * 100) / stops(step);
  return (stops(from) > stops(to) ? from : to).boxes.map(({ isMoving }, index) => {
    const [start, end] = [height(from, index), height(to, index)];
    return { path: `M0 ${start}C50 ${start} 50 ${end} 100 ${end}`, isMoving };
  });
}
