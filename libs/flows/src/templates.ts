import { Layout } from './layout';
import { Remembered } from './remembered';
import type { Template } from './template-set';

export const MOST_TEMPLATES = 50_000;
const MOST_FIELDS_IN_ALL = 1_000_000;

type Heard = Template & { heardAt: number };

/** The latest template under each key. Past the bounds, those longest unused are forgotten. */
export class Templates extends Remembered<Heard> {
  private readonly layouts = new WeakMap<Heard, Layout>();

  constructor() {
    super(MOST_FIELDS_IN_ALL, ({ fields }) => Math.max(fields.length, MOST_FIELDS_IN_ALL / MOST_TEMPLATES));
  }

  layout(key: string): Layout | undefined {
    const template = this.get(key);
    if (!template) return undefined;
    let layout = this.layouts.get(template);
    if (!layout) this.layouts.set(template, (layout = new Layout(template)));
    return layout;
  }
}
