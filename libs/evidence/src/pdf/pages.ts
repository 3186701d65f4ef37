import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { type Line, type Style, Typesetter } from './typesetter';

/** In points, on A4. */
const PAGE = { left: 60, width: 475, top: 50, bottom: 772, foot: 796 };
const LABEL_WIDTH = 135;
const [INK, GREY, RULE] = ['#111111', '#505050', '#c4c4c4'];
const LEADING = 1.45;

const STYLES = {
  title: { face: 'bold', size: 18, colour: INK },
  lead: { face: 'bold', size: 11.5, colour: INK },
  heading: { face: 'bold', size: 10.5, colour: INK },
  strong: { face: 'bold', size: 8.8, colour: INK },
  body: { face: 'plain', size: 8.8, colour: INK },
  label: { face: 'plain', size: 8.8, colour: GREY },
  code: { face: 'mono', size: 8.6, colour: INK },
  small: { face: 'plain', size: 7.2, colour: GREY },
} satisfies Record<string, Style>;

type StyleName = keyof typeof STYLES;

/** One with no value is left out. */
export type Fact = [label: string, value: string | number | null | undefined | false, style?: StyleName];

const heightOf = (style: StyleName, lines = 1): number => lines * STYLES[style].size * LEADING;

/** A formal document, written from the top down. It is black on white, since it will be printed and copied. */
export class Pages {
  private readonly document: PDFKit.PDFDocument;
  private readonly type: Typesetter;
  private y = PAGE.top;
  private sections = 0;

  constructor(info: PDFKit.DocumentInfo) {
    this.document = new PDFDocument({
      size: 'A4',
      margin: 0,
      bufferPages: true,
      pdfVersion: '1.7',
      lang: 'en',
      info,
    });
    this.type = new Typesetter(this.document);
  }

  get hasSubstituted(): boolean {
    return this.type.hasSubstituted;
  }

  paragraph(text: string, style: StyleName = 'body'): void {
    const lines = this.type.lines(text, STYLES[style], PAGE.width);
    this.y += style === 'strong' ? 5 : 3;
    this.keepTogether(heightOf(style, lines.length) + (style === 'strong' ? 60 : 0));
    this.write(lines, style, PAGE.left);
    this.y += style === 'strong' ? 0 : 3;
  }

  /** `room` is what must fit under it on the same page. */
  section(heading: string, room = 50): void {
    this.y += 12;
    this.keepTogether(room + 24);
    this.paragraph(`${++this.sections}.  ${heading}`, 'heading');
    this.rule(INK, 0.7);
    this.y += 1;
  }

  facts(facts: Fact[]): void {
    for (const [label, value, style = 'body'] of facts) {
      if (value === null || value === undefined || value === false) continue;
      const labels = this.type.lines(label, STYLES.label, LABEL_WIDTH - 8);
      const lines = this.type.lines(String(value), STYLES[style], PAGE.width - LABEL_WIDTH);
      const height = Math.max(heightOf('label', labels.length), heightOf(style, lines.length));
      this.keepTogether(height + 4);
      const top = (this.y += 2);
      this.write(labels, 'label', PAGE.left);
      const afterLabel = this.y;
      this.y = top;
      this.write(lines, style, PAGE.left + LABEL_WIDTH);
      this.y = (labels.length > lines.length ? afterLabel : this.y) + 1.5;
      this.rule(RULE, 0.3);
    }
  }

  box(headline: string, text: string, border = 0.9): void {
    const [padding, width] = [10, PAGE.width - 20];
    const head = this.type.lines(headline, STYLES.lead, width);
    const body = this.type.lines(text, STYLES.body, width);
    const height = heightOf('lead', head.length) + heightOf('body', body.length) + 2 * padding + 2;
    this.y += 8;
    this.keepTogether(height);
    this.document.lineWidth(border).rect(PAGE.left, this.y, PAGE.width, height).fillAndStroke('#f4f4f4', INK);
    this.y += padding;
    this.write(head, 'lead', PAGE.left + padding);
    this.y += 2;
    this.write(body, 'body', PAGE.left + padding);
    this.y += padding;
  }

  /** Lines to be filled in by hand, side by side. */
  blanks(labels: string[]): void {
    this.keepTogether(50);
    const [top, width] = [this.y + 34, (PAGE.width + 16) / labels.length];
    for (const [index, label] of labels.entries()) {
      const left = PAGE.left + index * width;
      this.y = top;
      this.rule(INK, 0.5, left, width - 16);
      this.y += 2;
      this.write(this.type.lines(label, STYLES.small, width), 'small', left);
    }
  }

  rule(colour = INK, weight = 1.4, left = PAGE.left, width = PAGE.width): void {
    this.document
      .lineWidth(weight)
      .moveTo(left, this.y)
      .lineTo(left + width, this.y)
      .stroke(colour);
  }

  /** Every page gets the footer and its number, so that a missing or a foreign page shows. */
  finish(footer: string, attachment: { name: string; type: string; content: Buffer }): Promise<Buffer> {
    const { count } = this.document.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      this.document.switchToPage(page);
      this.y = PAGE.foot - 11;
      this.rule(RULE, 0.5);
      const [[left = []], [right = []]] = [
        this.type.lines(footer, STYLES.small, Infinity),
        this.type.lines(`Page ${page + 1} of ${count}`, STYLES.small, Infinity),
      ];
      this.type.draw(left, STYLES.small, PAGE.left, PAGE.foot);
      this.type.draw(
        right,
        STYLES.small,
        PAGE.left + PAGE.width - this.type.widthOf(right, STYLES.small),
        PAGE.foot,
      );
    }
    this.document.file(attachment.content, { name: attachment.name, type: attachment.type });
    this.document.end();
    return buffer(this.document);
  }

  private keepTogether(height: number): void {
    if (this.y + height <= PAGE.bottom || this.y <= PAGE.top) return;
    this.document.addPage();
    this.y = PAGE.top;
  }

  private write(lines: Line[], style: StyleName, left: number): void {
    for (const line of lines) {
      this.keepTogether(heightOf(style));
      this.type.draw(line, STYLES[style], left, this.y + STYLES[style].size * 1.05);
      this.y += heightOf(style);
    }
  }
}
