// PDFKit sets a text in one font and one direction, and draws a box for what that font lacks. A name in evidence must
// be right or plainly marked, so lines are put together here: from several fonts, in the order of Unicode's
// bidirectional algorithm, and with a character's number in place of one that cannot be drawn.
import { readFileSync } from 'node:fs';
import bidiFactory from 'bidi-js';
import { create, type Font } from 'fontkit';

const noto = (script: string): string =>
  `@fontsource/noto-sans-${script}/files/noto-sans-${script}-${script}-400-normal.woff`;

function load(name: string): { name: string; file: Buffer; font: Font } {
  const file = readFileSync(require.resolve(name));
  return { name, file, font: create(file) as Font };
}

type Face = ReturnType<typeof load>;

const FACES = {
  plain: load('dejavu-fonts-ttf/ttf/DejaVuSans.ttf'),
  bold: load('dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf'),
  mono: load('dejavu-fonts-ttf/ttf/DejaVuSansMono.ttf'),
};

const SCRIPTS: [RegExp, Face][] = [
  [/\p{Script=Arabic}/u, load(noto('arabic'))],
  [/\p{Script=Bengali}/u, load(noto('bengali'))],
  [/\p{Script=Devanagari}/u, load(noto('devanagari'))],
];

const JOINER = /^[\u200c\u200d]$/;
const FOLLOWS_ITS_LETTER = /^[\p{M}\u0640\u200c\u200d]$/u;
const INVISIBLE = /^[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]$/u;
/** The font engine reverses a run that holds one of these, digits included. */
const REVERSED_BY_ENGINE = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Nko}]/u;

const bidi = bidiFactory();
const graphemes = new Intl.Segmenter('en');

export interface Style {
  face: keyof typeof FACES;
  size: number;
  colour: string;
}

interface Piece {
  text: string;
  face: Face;
  /** Odd runs from right to left. */
  level: number;
}

export type Line = Piece[];

function faceFor(character: string, usual: Face, before: Face | undefined): Face | undefined {
  const script = SCRIPTS.find(([letters, face]) =>
    FOLLOWS_ITS_LETTER.test(character) && face === before ? true : letters.test(character),
  )?.[1];
  if (script && JOINER.test(character)) return script;
  if (INVISIBLE.test(character)) return undefined;
  return [script, usual, FACES.plain, ...SCRIPTS.map(([, face]) => face)].find((face) =>
    face?.font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0),
  );
}

const numberOf = (character: string): string =>
  `[U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}]`;

/** Rule L2: from the deepest level up, each run at that level or deeper is reversed. */
function inVisualOrder(line: Line): Line {
  const order = [...line];
  for (let level = Math.max(0, ...line.map((piece) => piece.level)); level > 0; level--) {
    for (let start = 0; start < order.length; start++) {
      let end = start;
      while ((order[end]?.level ?? 0) >= level) end++;
      order.splice(start, end - start, ...order.slice(start, end).reverse());
      start = end;
    }
  }
  return order;
}

/** What to hand to the font engine, so that the piece comes out in its own direction. */
function forEngine({ text, level }: Piece): string {
  const isBackward = level % 2 === 1;
  const characters = [...text].map((each) => (isBackward && bidi.getMirroredCharacter(each)) || each);
  return (isBackward === REVERSED_BY_ENGINE.test(text) ? characters : characters.reverse()).join('');
}

export class Typesetter {
  /** Whether a character has been given by its number. */
  hasSubstituted = false;

  constructor(private readonly document: PDFKit.PDFDocument) {
    for (const { name, file } of [...Object.values(FACES), ...SCRIPTS.map(([, face]) => face)])
      document.registerFont(name, file);
  }

  /** Breaks at spaces, and within a word only if it is longer than a line. */
  lines(text: string, style: Style, width: number): Line[] {
    const lines: Line[] = [];
    let [line, used]: [Line, number] = [[], 0];
    for (const word of this.words(text, style)) {
      const parts =
        this.widthOf(word, style) <= width ? [word] : word.flatMap((piece) => this.cut(piece, style, width));
      for (const part of parts) {
        const needed = this.widthOf(part, style);
        if (used + needed > width && line.length > 0) {
          lines.push(line);
          [line, used] = [[], 0];
          if (part[0]?.text === ' ') continue;
        }
        line.push(...part);
        used += needed;
      }
    }
    return [...lines, line];
  }

  widthOf(line: Line, { size }: Style): number {
    return line.reduce(
      (sum, piece) => sum + this.document.font(piece.face.name, size).widthOfString(forEngine(piece)),
      0,
    );
  }

  draw(line: Line, style: Style, left: number, baseline: number): void {
    let x = left;
    this.document.fillColor(style.colour);
    for (const piece of inVisualOrder(line)) {
      this.document
        .font(piece.face.name, style.size)
        .text(forEngine(piece), x, baseline, { lineBreak: false, baseline: 'alphabetic' });
      x += this.widthOf([piece], style);
    }
  }

  /** Each space is a word of its own. */
  private words(text: string, style: Style): Line[] {
    const usual = FACES[style.face];
    const drawn: [string, Face][] = [];
    for (const character of text) {
      const face = faceFor(character, usual, drawn.at(-1)?.[1]);
      if (!face) this.hasSubstituted = true;
      drawn.push(face ? [character, face] : [numberOf(character), usual]);
    }
    const { levels } = bidi.getEmbeddingLevels(drawn.map(([each]) => each).join(''));
    const words: Line[] = [];
    let at = 0;
    for (const [each, face] of drawn) {
      const piece = { text: each, face, level: levels[at] ?? 0 };
      const [word, last] = [words.at(-1), words.at(-1)?.at(-1)];
      if (!word || !last || each === ' ' || last.text === ' ') words.push([piece]);
      else if (last.face === face && last.level === piece.level) last.text += each;
      else word.push(piece);
      at += each.length;
    }
    return words;
  }

  private cut(piece: Piece, style: Style, width: number): Line[] {
    const parts: Piece[] = [];
    for (const { segment } of graphemes.segment(piece.text)) {
      const last = parts.at(-1);
      if (last && this.widthOf([{ ...last, text: last.text + segment }], style) <= width)
        last.text += segment;
      else parts.push({ ...piece, text: segment });
    }
    return parts.map((part) => [part]);
  }
}
