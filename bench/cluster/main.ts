import { Command, Option } from 'commander';
import { messageOf } from '#libs/domain';
import { positive } from '../positive';
import { Deployment } from './deployment';
import { FAIL_OVERS, failOver, type FailOverName } from './fail-overs';
import { reshard } from './resharding';
import { Traffic } from './traffic';

const NAMES = Object.keys(FAIL_OVERS) as FailOverName[];
const LOG_SHOWN = 8000;

const { seed, connections, faults } = new Command('npm run chaos:cluster --')
  .description(
    'changes the shards of a Redis Cluster and fails its masters, and compares what was stored with the truth',
  )
  .option('--seed <number>', 'decides the traffic', positive, 1)
  .option('--connections <count>', 'sent while the shards change', positive, 100_000)
  .addOption(
    new Option('--faults <names...>', 'the fail-overs to cause').choices(NAMES).default(NAMES, 'all'),
  )
  .parse()
  .opts<{ seed: number; connections: number; faults: FailOverName[] }>();

async function run(deployment: Deployment): Promise<string[]> {
  await deployment.start();
  const traffic = new Traffic(seed, connections);
  const problems = await reshard(deployment, traffic, console.log);
  if (problems.length > 0) return problems;
  for (const name of faults) problems.push(...(await failOver(deployment, traffic, name, console.log)));
  return deployment.hasCrashes ? [...problems, 'An app ended'] : problems;
}

async function main(): Promise<void> {
  const deployment = new Deployment();
  const interrupted = (): void => void deployment.remove().finally(() => process.exit(1));
  process.on('SIGINT', interrupted).on('SIGTERM', interrupted);
  const problems = await run(deployment).catch((error: unknown) => [
    deployment.output.slice(-LOG_SHOWN),
    messageOf(error),
  ]);
  console.log(
    problems.length === 0
      ? 'Nothing was doubled, or lost outside a gap.'
      : [...problems, 'FAILED'].join('\n'),
  );
  await deployment.remove();
  process.exit(problems.length === 0 ? 0 : 1);
}

void main();
