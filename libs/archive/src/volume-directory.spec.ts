import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { markVolume } from './volume-directory';

test("a volume's own README is left as it is", async () => {
  const directory = mkdtempSync(`${tmpdir()}/hummingbird-volume-`);
  writeFileSync(`${directory}/README.txt`, 'Shelf 4');
  await markVolume(directory);
  const texts = ['README.txt', 'README-hummingbird.txt'].map((name) =>
    readFileSync(`${directory}/${name}`, 'utf8'),
  );
  rmSync(directory, { recursive: true });
  expect(texts).toEqual(['Shelf 4', expect.stringContaining('parquet')]);
});
