import type { Devices } from '#libs/database';
import type { DeviceActivity } from '#libs/domain';
import type { Batch } from '#libs/queue';

/** What was lost of a relay's messages could have been from any device behind it, so each gets its share. */
export async function noteLosses(
  { senders }: Batch,
  devices: Devices,
  activity: DeviceActivity,
): Promise<void> {
  for (const { address, losses } of senders) {
    if (!losses) continue;
    const sender = await devices.identify(address);
    const { all } = await devices.recent();
    const affected = sender.relay
      ? all.filter(({ sources }) => sources.some((source) => source.address === address))
      : [sender];
    for (const { id } of affected)
      for (const loss of losses)
        activity.noteLoss(id, { ...loss, count: Math.ceil(loss.count / affected.length) });
  }
}
