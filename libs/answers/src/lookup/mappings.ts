import type { EntityManager } from 'typeorm';
import {
  type DeviceList,
  halvesJoining,
  natRulesAt,
  portBlocksAt,
  recordsAt,
  rowsRelatedTo,
  together,
  withSessionEnds,
} from '#libs/database';
import {
  askedWindow,
  BLOCK_LINGERS,
  blockMappings,
  type Clocks,
  connectionMapping,
  type ConnectionRecord,
  hasPublicSide,
  Holders,
  isComplete,
  isPairedByOrder,
  isPrivateAddress,
  judge,
  type Judgement,
  type Mapping,
  missedAllocation,
  type NatRule,
  type PortBlockEvent,
  type Question,
  reconcileConnections,
  ruleMappings,
  SECOND,
} from '#libs/domain';
import { StoredSurroundings } from '../stored-surroundings';

/** From each store. Only a look-up with no port comes near it. */
export const MOST_RECORDS = 20_000;

/** Every mapping of the address that may cover the moment, with halves from both stores joined, in true time. */
export async function gatherMappings(
  manager: EntityManager,
  clocks: Clocks,
  question: Question,
  live: ConnectionRecord[],
): Promise<{ mappings: Mapping[]; truncated: boolean }> {
  const { ip, port } = question;
  const asked = askedWindow(question);
  // A logged end stands for the whole of its second.
  const window = { from: asked.from - SECOND, to: asked.to };
  const stamped = clocks.stampedSpan(window);
  const [blockEvents, rules, ...reads] = await together<
    [PortBlockEvent[], NatRule[], ...ConnectionRecord[][]]
  >(
    manager,
    () => portBlocksAt(manager, ip, port, stamped),
    () => natRulesAt(manager, 'public', asked, ip),
    ...clocks.stampedRanges(window).map((range) => () => recordsAt(manager, question, range, MOST_RECORDS)),
  );
  const stored = reads.flat();
  const loose = [...live, ...stored].filter((record) => !isComplete(record) || isPairedByOrder(record));
  const halves = (await halvesJoining(manager, loose)).map(({ record }) => record);
  const related = await rowsRelatedTo(manager, [...loose, ...halves]);
  const connections = reconcileConnections([...live, ...stored, ...halves, ...related]).filter(hasPublicSide);
  const mappings = [
    ...connections.map(connectionMapping),
    ...(await withSessionEnds(manager, blockMappings(blockEvents), stamped)),
    ...rules.flatMap((rule) => ruleMappings(rule, question, asked)),
  ].flatMap((mapping) => clocks.mappings(mapping));
  return {
    mappings: mappings.filter(
      (mapping) => mapping.publicIp === ip && (mapping.seen.from <= window.to || missedAllocation(mapping)),
    ),
    truncated: [live, ...reads].some(({ length }) => length >= MOST_RECORDS),
  };
}

export async function judgeMappings(
  manager: EntityManager,
  devices: DeviceList,
  question: Question,
  mappings: Mapping[],
): Promise<Judgement> {
  const window = askedWindow(question);
  const surroundings = await StoredSurroundings.load(manager, devices, [
    { network: question.ip, ...window },
    // A rule may be years old, and only its holders at the moment matter.
    ...mappings.map(({ privateIp, seen, rule }) => ({
      network: privateIp,
      from: rule ? window.from : Math.min(seen.from, window.from),
      to: window.to,
    })),
    ...mappings.filter(missedAllocation).map(({ privateIp, seen }) => ({
      network: privateIp,
      from: seen.from - BLOCK_LINGERS,
      to: seen.from,
    })),
  ]);
  const takers = await surroundings.takers(manager, mappings, window.from);
  // Any network may use a private address, so one in a request says nothing about our subscribers.
  const ownHolders = isPrivateAddress(question.ip) ? new Holders([]) : surroundings.holdersAnywhere();
  return judge(question, [...mappings, ...takers], surroundings, ownHolders);
}
