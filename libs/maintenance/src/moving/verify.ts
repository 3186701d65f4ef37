import path from 'node:path';
import { checkWhole, hasManifest, periodDirectory, writeManifest } from '#libs/archive';
import { archiveFiles, notePeriod, type StoredPeriod, Volumes } from '#libs/database';
import { messageOf } from '#libs/domain';
import { counted, type Job } from '../job';
import { usableVolume } from '../volumes';

/** Reads every byte against the checksums in PostgreSQL. A manifest can be written again from those, and is. */
export async function verify(job: Job, { period, volumeId }: StoredPeriod): Promise<string> {
  const directory = periodDirectory((await usableVolume(new Volumes(job.database), volumeId)).path, period);
  const files = await archiveFiles(job.manager, period);
  const problems: string[] = [];
  for (const [index, file] of files.entries()) {
    job.advance(index, files.length);
    await checkWhole(path.join(directory, file.name), file).catch((error: unknown) =>
      problems.push(messageOf(error)),
    );
  }
  const problem = problems.length > 0 ? `${problems.join('; ')}. Copy it back from a backup.` : null;
  await notePeriod(job.manager, period, { verifiedAt: Date.now(), problem });
  if (problem !== null) throw new Error(problem);
  const isListed = await hasManifest(directory, period, files);
  if (!isListed) await writeManifest(directory, period, files);
  return `Verified ${counted(files.length, 'file')} of ${period.name}${isListed ? '' : ', and wrote its manifest again'}.`;
}
