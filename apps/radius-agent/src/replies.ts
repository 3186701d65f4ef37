import type { RemoteInfo, Socket } from 'node:dgram';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';

/** Sends responses. One that cannot be built or sent harms nothing else: its NAS asks again. */
export class Replies {
  private unsent = 0;

  send(socket: Socket, { address, port }: RemoteInfo, response: () => Buffer): void {
    const done = (error: unknown): void => {
      this.unsent--;
      if (error) warnOccasionally('reply', `Cannot answer ${address}: ${messageOf(error)}`);
    };
    this.unsent++;
    try {
      socket.send(response(), port, address, done);
    } catch (error) {
      done(error);
    }
  }

  async sent(): Promise<void> {
    while (this.unsent > 0) await nextTurn();
  }
}
