// A record on its way from the agent to the correlator. Queued jobs outlive a release: only add to the shape.
import type { FlowReading } from './nat-record';
import type { DataSet } from './waiting-sets';

/** The arrival is the set's own, since it may have waited for its template. */
type FlowMessage = [receivedAt: number, sentAt: number, reading: FlowReading];

export const flowMessage = ({ receivedAt, header }: DataSet, reading: FlowReading): string =>
  JSON.stringify([receivedAt, header.sentAt, reading] satisfies FlowMessage);

export const readFlowMessage = (text: string): FlowMessage => JSON.parse(text) as FlowMessage;
