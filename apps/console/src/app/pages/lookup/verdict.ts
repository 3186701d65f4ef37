import { Component, computed, inject, input } from '@angular/core';
import { CopyButton } from '../../kit/copy-button';
import { Icon } from '../../kit/icon';
import { inZone, millisOf, SECOND, timeWithZone } from '../../time/clock';
import { DisplayZone } from '../../time/display-zone';
import { Time } from '../../time/time';
import { type Answer, inWords, possibleHolders, type Question } from './verdict-words';

@Component({
  selector: 'hb-verdict',
  imports: [CopyButton, Icon, Time],
  template: `
    @let words = wording();
    <section
      class="card"
      aria-label="Answer"
      [class]="words.tone"
      [class.unsure]="words.tone === 'warn' || words.tone === 'bad'"
    >
      <div class="banner">
        <hb-icon class="mark" [name]="words.icon" [size]="24" />
        <div class="words">
          <p class="eyebrow">{{ words.label }}</p>
          <h2>
            <bdi>{{ words.headline }}</bdi>
          </h2>
          <p>{{ words.meaning }}</p>
          @if (answer().warnings.length > 0) {
            <ul aria-label="Warnings">
              @for (warning of answer().warnings; track $index) {
                <li>
                  <hb-icon name="alert" [size]="14" />
                  {{ warning.message.replace(words.headline + '. ', '') }}
                </li>
              }
            </ul>
          }
        </div>
        <hb-copy label="Copy the answer as text" [text]="asText()" />
      </div>
      <dl>
        @for (zone of zones(); track zone) {
          <div>
            <dt>Time in {{ zone }}</dt>
            @for (at of bounds(); track at) {
              <dd>{{ $first ? '' : 'to' }} <hb-time [at]="at" [zone]="zone" [format]="format()" /></dd>
            }
          </div>
        }
        <div>
          <dt>Give or take</dt>
          <dd>{{ tolerance() }} s</dd>
        </div>
        @if (question().reference; as reference) {
          <div>
            <dt>Case reference</dt>
            <dd>{{ reference }}</dd>
          </div>
        }
        <div class="id">
          <dt>Recorded as</dt>
          <dd class="mono">{{ answer().id }}</dd>
        </div>
      </dl>
    </section>
  `,
  styleUrl: './verdict.css',
})
export class Verdict {
  readonly answer = input.required<Answer>();
  readonly question = input.required<Question>();
  private readonly display = inject(DisplayZone);

  protected readonly wording = computed(() => inWords(this.answer()));
  /** The API reads more spellings of a zone than a browser does. */
  protected readonly zones = computed(() =>
    [...new Set([this.question().timeZone ?? this.display.name(), this.display.name(), 'UTC'])].filter(
      (zone) => inZone(0, zone).isValid,
    ),
  );
  /** One instant, or both ends of a minute, a day or a window. */
  protected readonly bounds = computed(() => [
    ...new Set([this.answer().understood.from, this.answer().understood.to]),
  ]);
  protected readonly format = computed(
    () => `ccc d LLL yyyy, HH:mm:ss${millisOf(this.answer().understood.from) % SECOND ? '.SSS' : ''}`,
  );
  /** Beyond the bounds. The answer's own is counted from their middle. */
  protected readonly tolerance = computed(() => {
    const { toleranceSeconds, time, understood } = this.answer();
    return Math.round(toleranceSeconds * SECOND - (millisOf(time) - millisOf(understood.from))) / SECOND;
  });

  protected readonly asText = computed(() => {
    const [{ label, headline, meaning }, answer, { reference }] = [
      this.wording(),
      this.answer(),
      this.question(),
    ];
    const times = this.zones().map((zone) =>
      this.bounds()
        .map((at) => timeWithZone(at, zone, this.format()))
        .join(' to '),
    );
    return [
      `${label}: ${headline}`,
      meaning,
      ...possibleHolders(answer).map((name) => `- ${name}`),
      ...answer.warnings.map(({ message }) => `Warning: ${message}`),
      `Time: ${[...new Set(times)].join(' = ')}, give or take ${this.tolerance()} s.`,
      `Look-up ${answer.id}${reference ? `, case ${reference}` : ''}.`,
    ].join('\n');
  });
}
