import { Component, inject, input, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { MatButtonModule } from '@angular/material/button';
import { api, body, type Schemas } from '../../api/client';
import { messageOf, Problem } from '../../api/problem';
import { Field } from '../../kit/field';
import { formatBytes, formatDuration, formatEndpoint, formatProtocol } from '../../kit/formats';
import { FormError, Submission } from '../../kit/submission';
import { Time } from '../../time/time';
import { EVENT_NAMES, type Rule } from './words';

type Tried = Schemas['TrialReport']['items'][number];

const OUTCOMES: Record<Tried['outcome'], { tone: string; words: string }> = {
  read: { tone: 'good', words: 'Read' },
  ignored: { tone: 'neutral', words: 'Ignored' },
  unreadable: { tone: 'bad', words: 'Unreadable' },
  unknown: { tone: 'warn', words: 'No match' },
};

function inWords(event: Tried['events'][number]): string {
  const { publicIp, publicPort, lastPort, destinationIp, durationSeconds, bytes } = event;
  const ports = lastPort === null ? publicPort : `${publicPort}-${lastPort}`;
  return [
    `${EVENT_NAMES[event.kind]}: ${formatEndpoint(event.privateIp, event.privatePort)}` +
      (publicIp === null ? '' : ` as ${formatEndpoint(publicIp, ports)}`),
    event.protocol === null ? 'every protocol' : formatProtocol(event.protocol),
    destinationIp !== null && `with ${formatEndpoint(destinationIp, event.destinationPort)}`,
    durationSeconds !== null && formatDuration(durationSeconds),
    bytes !== null && formatBytes(bytes),
    event.id !== null && `id ${event.id}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The API counts rules from 0, and the editor from 1. */
function namingTheRule(error: unknown): unknown {
  const [path, index] = /^rules\.(\d+)\./.exec(messageOf(error)) ?? [];
  return path
    ? new Problem(400, `Rule ${Number(index) + 1}: its ${messageOf(error).slice(path.length)}`)
    : error;
}

/** Pasted lines, and what they would be read as. */
@Component({
  selector: 'hb-trial',
  imports: [Field, FormError, MatButtonModule, ReactiveFormsModule, Time],
  host: { class: 'card' },
  templateUrl: './trial.html',
  styles: `
    ul {
      margin: 0;
      padding: 0;
      list-style: none;
    }
    li {
      padding: 10px 16px;
      border-top: 1px solid var(--line);
    }
    li code {
      color: var(--muted);
      overflow-wrap: anywhere;
    }
  `,
})
export class Trial {
  /** Gives the rules to try. Without it, each line's format is detected. */
  readonly rules = input<() => Rule[]>();
  protected readonly form = inject(NonNullableFormBuilder).group({ lines: ['', Validators.required] });
  protected readonly submission = new Submission(this.form);
  protected readonly results = signal<Tried[]>([]);
  protected readonly outcomes = OUTCOMES;
  protected readonly inWords = inWords;

  protected run(): void {
    this.results.set([]);
    void this.submission.run(async () => {
      const lines = this.form
        .getRawValue()
        .lines.split('\n')
        .filter((line) => line.trim() !== '');
      const tried = api.POST('/api/v1/formats/try', { body: { lines, rules: this.rules()?.() } });
      const { items } = await body(tried).catch((error: unknown) => {
        throw namingTheRule(error);
      });
      this.results.set(items);
    });
  }
}
