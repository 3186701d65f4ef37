import type { EntityManager } from 'typeorm';
import { clockOffsets, type DeviceList } from '#libs/database';
import { askedWindow, CLOCK_SLACK, type Judgement, namesNobody, offsetOf, type Question } from '#libs/domain';
import type { Circumstances } from './warnings';

/** With a subscriber named, the clocks behind that evidence matter. With none, any clock may have misfiled it. */
export async function checkClocks(
  manager: EntityManager,
  devices: DeviceList,
  question: Question,
  judgement: Judgement,
): Promise<Pick<Circumstances, 'clockOffsets' | 'clockCorrections'>> {
  const behindEvidence = judgement.candidates
    .flatMap(({ chains }) => chains)
    .flatMap(({ mapping, holding }) => [
      mapping?.timeSource === 'device' ? mapping.deviceId : null,
      holding?.session.deviceId,
    ]);
  const concerned = devices.all.filter(({ id }) => namesNobody(judgement) || behindEvidence.includes(id));
  const corrected = (id: number): number[] =>
    devices.clocks.bearingOn(id, askedWindow(question)).map(offsetOf);
  const offsets = await clockOffsets(
    manager,
    concerned.filter(({ clock }) => clock === 'device').map(({ id }) => id),
    question.at,
  );
  const matters = (error: number): boolean => Math.abs(error) > Math.max(question.tolerance, CLOCK_SLACK);
  return {
    clockOffsets: [...offsets]
      .filter(([id, offset]) => [0, ...corrected(id)].every((allowed) => matters(offset - allowed)))
      .map(([id, offset]) => ({ device: devices.label(id), offset })),
    clockCorrections: concerned.flatMap(({ id }) =>
      corrected(id).map((offset) => ({ device: devices.label(id), offset })),
    ),
  };
}
