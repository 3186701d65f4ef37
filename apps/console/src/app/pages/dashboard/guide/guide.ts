import { Component, computed, inject, signal } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { api, body } from '../../../api/client';
import { load } from '../../../api/load';
import { plural } from '../../../kit/formats';
import { Icon } from '../../../kit/icon';
import { State } from '../../../kit/state';
import { Session } from '../../../session/session';
import { RecipePicker } from './recipe-picker';
import { natRecipes, RADIUS_RECIPES } from './recipes';

const CHANNEL_TITLES: Record<string, string | undefined> = {
  syslog: 'Syslog',
  radius: 'RADIUS accounting',
  flow: 'IPFIX and NetFlow',
};

/** What an empty system shows in place of empty charts. */
@Component({
  selector: 'hb-guide',
  imports: [Icon, MatButtonModule, RecipePicker, RouterLink, State],
  templateUrl: './guide.html',
  styleUrl: './guide.css',
})
export class Guide {
  protected readonly session = inject(Session);
  protected readonly setup = load((request) => body(api.GET('/api/v1/devices/setup', request)), {
    every: () => 2,
  });
  protected readonly typedAddress = signal('');
  protected readonly usualAddress = computed(() => this.setup.value()?.addresses[0] ?? location.hostname);
  protected readonly address = computed(() => this.typedAddress().trim() || this.usualAddress());
  protected readonly formats = load((request) => body(api.GET('/api/v1/formats', request)));
  protected readonly natRecipes = computed(() => natRecipes(this.formats.value()?.items ?? []));
  protected readonly radiusRecipes = RADIUS_RECIPES;

  protected readonly channels = computed(() => {
    const { channels = [], listeners = [] } = this.setup.value() ?? {};
    return channels.map(({ channel, accepted, rejected }) => ({
      title: CHANNEL_TITLES[channel] ?? channel,
      ports: listeners
        .flatMap((each) => (each.channel === channel ? `${each.protocol} ${each.port}` : []))
        .join(', '),
      ...(accepted > 0
        ? { tone: 'good', words: `First packet seen. ${plural(accepted, 'message')} so far.` }
        : rejected > 0
          ? {
              tone: 'warn',
              words: `${plural(rejected, 'message')} refused: an unknown sender, a wrong secret or bad framing.`,
            }
          : { tone: 'neutral', words: 'Waiting for the first packet…' }),
    }));
  });

  protected readonly strangers = computed(() => [
    ...new Set(this.setup.value()?.unknownSenders.map(({ address }) => address)),
  ]);

  protected portOf(channel: string): number | undefined {
    return this.setup.value()?.listeners.find((each) => each.channel === channel && each.protocol === 'UDP')
      ?.port;
  }
}
