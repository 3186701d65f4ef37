import { posix } from 'node:path';
import { badFile, type Sheet } from '../sheet';
import { type Shown, shownBy, unescaped } from './cell-text';
import { type Attributes, Parts } from './parts';
import { worksheetRows } from './worksheet';

const WORKBOOK = 'xl/workbook.xml';
const MOST_SHEETS = 50;
const MOST_TEXTS = 2_000_000;
const MOST_ELEMENTS = 100_000;

/** The attributes of the wanted elements, each given as `parent/name`. */
async function elementsOf(parts: Parts, path: string, ...wanted: string[]): Promise<Attributes[][]> {
  const found = wanted.map((): Attributes[] => []);
  await parts.read(path, {
    open(name, attributes, parent) {
      if ((found[wanted.indexOf(`${parent}/${name}`)]?.push(attributes) ?? 0) > MOST_ELEMENTS)
        throw badFile(`has more than ${MOST_ELEMENTS} styles or parts: save it as CSV`);
    },
  });
  return found;
}

async function stringsOf(parts: Parts, path: string): Promise<string[]> {
  const strings: string[] = [];
  let runs = '';
  await parts.read(path, {
    close(name, text, parent) {
      // rPh is a guide to pronunciation, not part of the text.
      if (name === 't' && parent !== 'rPh') runs += text;
      if (name !== 'si') return;
      if (strings.push(unescaped(runs)) > MOST_TEXTS)
        throw badFile(`has more than ${MOST_TEXTS} different texts: split it, or save it as CSV`);
      runs = '';
    },
  });
  return strings;
}

async function stylesOf(parts: Parts, path: string): Promise<Shown[]> {
  const [formats = [], styles = []] = await elementsOf(parts, path, 'numFmts/numFmt', 'cellXfs/xf');
  const codes = new Map(formats.map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
  return styles.map(({ numFmtId }) => shownBy(Number(numFmtId), codes.get(numFmtId)));
}

/** The sheets that are not hidden. */
export async function workbookSheets(bytes: Buffer): Promise<Sheet[]> {
  const parts = await Parts.open(bytes);
  if (!parts.has(WORKBOOK))
    throw badFile('is a zip or an OpenDocument file, not an Excel workbook: send CSV or .xlsx');
  const [links = []] = await elementsOf(parts, 'xl/_rels/workbook.xml.rels', 'Relationships/Relationship');
  const pathsOf = (type: string): Map<string | undefined, string> =>
    new Map(
      links
        .filter(({ Type }) => Type?.endsWith(`/${type}`))
        .map(({ Id, Target = '' }) => [Id, posix.resolve('/xl', Target).slice(1)]),
    );
  const [strings, styles] = ['sharedStrings', 'styles'].map((type) =>
    [...pathsOf(type).values(), `xl/${type}.xml`].find((path) => parts.has(path)),
  );
  const [sheets = [], options = []] = await elementsOf(
    parts,
    WORKBOOK,
    'sheets/sheet',
    'workbook/workbookPr',
  );
  if (sheets.length > MOST_SHEETS) throw badFile(`has more than ${MOST_SHEETS} sheets`);
  const shared = {
    strings: strings === undefined ? [] : await stringsOf(parts, strings),
    styles: styles === undefined ? [] : await stylesOf(parts, styles),
    from1904: ['1', 'true'].includes(options[0]?.date1904 ?? ''),
  };
  const worksheets = pathsOf('worksheet');
  return sheets.flatMap(({ name = '', state = 'visible', ...rest }) => {
    const path = worksheets.get(Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1]);
    if (path === undefined || state !== 'visible') return [];
    return [{ name, rows: () => worksheetRows(parts, path, shared) }];
  });
}
