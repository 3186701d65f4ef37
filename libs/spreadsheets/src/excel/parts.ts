// A workbook is a zip of XML parts. They are read here as streams of events, because exceljs unpacks
// without a limit and fails on namespace prefixes.
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { type Entry, fromBuffer, type Options, type ZipFile } from 'yauzl';
import { InvalidInput } from '#libs/domain';
import { badFile, LARGEST_UNPACKED, MEGABYTE } from '../sheet';

const MOST_PARTS = 2000;
const DEEPEST = 32;
/** Bytes of XML with no tag in them, all of which the parser would hold. */
const LONGEST_RUN = 2 * MEGABYTE;

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix. `text` is what the element held after its last child. */
export interface XmlListener {
  open?(name: string, attributes: Attributes, parent: string | undefined): void;
  close?(name: string, text: string, parent: string | undefined): void;
}

export const damaged = (): InvalidInput =>
  badFile('is a damaged workbook: open it in a spreadsheet program and save it again');

export const unpacksTooLarge = (): InvalidInput =>
  badFile(`unpacks to more than ${LARGEST_UNPACKED / MEGABYTE} MB: split it, or save it as CSV`);

const explained = (error: unknown): InvalidInput => (error instanceof InvalidInput ? error : damaged());

function parserFor(listener: XmlListener, onTag: () => void): SaxesParser {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const path: string[] = [];
  let text = '';
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    listener.open?.(name, tag.attributes, path.at(-1));
    if (path.push(name) > DEEPEST) throw damaged();
    text = '';
    onTag();
  });
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('closetag', () => {
    const name = path.pop() ?? '';
    listener.close?.(name, text, path.at(-1));
    text = '';
  });
  return parser;
}

export class Parts {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  /** The stated sizes can be trusted: yauzl stops an entry that outgrows its own. */
  static async open(bytes: Buffer): Promise<Parts> {
    try {
      const zip = await promisify<Buffer, Options, ZipFile>(fromBuffer)(bytes, { lazyEntries: true });
      if (zip.entryCount > MOST_PARTS) throw badFile(`is a zip of more than ${MOST_PARTS} parts`);
      const entries = new Map<string, Entry>();
      let unpacked = 0;
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileName.toLowerCase(), entry);
        unpacked += entry.uncompressedSize;
      }
      if (unpacked > LARGEST_UNPACKED) throw unpacksTooLarge();
      return new Parts(zip, entries);
    } catch (error) {
      throw explained(error);
    }
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Pauses after each chunk, so that the caller can hand on what the listener has gathered. */
  async *stream(path: string, listener: XmlListener): AsyncGenerator<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged();
    let run = 0;
    let checksum = 0;
    const parser = parserFor(listener, () => (run = 0));
    const decoder = new TextDecoder();
    try {
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        parser.write(decoder.decode(chunk, { stream: true }));
        if ((run += chunk.length) > LONGEST_RUN) throw damaged();
        checksum = crc32(chunk, checksum);
        yield;
      }
      if (checksum !== entry.crc32) throw damaged();
      parser.close();
    } catch (error) {
      throw explained(error);
    }
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    const chunks = this.stream(path, listener);
    while (!(await chunks.next()).done);
  }
}
