import type { Socket } from 'node:net';
import { DAY, HOUR } from '#libs/domain';

/**
 * A sender may not notice a close until its next write, which would then be lost. So a silent one is first asked to
 * leave, and still read; only much later is it cut off. One that we are holding back is not silent.
 */
export function limitIdleTime(socket: Socket, askAfter = HOUR, cutAfter = DAY): void {
  socket.setTimeout(askAfter).on('timeout', () => {
    if (socket.isPaused()) socket.setTimeout(askAfter);
    else if (socket.writableEnded) socket.destroy();
    else socket.end().setTimeout(cutAfter);
  });
}
