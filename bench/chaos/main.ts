import { Command, Option } from 'commander';
import { messageOf } from '#libs/domain';
import { positive } from '../positive';
import { withInstance } from '../with-instance';
import { type FaultName, FAULTS } from './faults';
import { type Plan, runChaos } from './run';

const NAMES = Object.keys(FAULTS) as FaultName[];
const LOG_SHOWN = 4000;

const plan = new Command('npm run chaos --')
  .description('injects faults into a new instance under traffic, and compares what it stored with the truth')
  .option('--seed <number>', 'decides the traffic, and the order and moments of the faults', positive, 1)
  .option('--connections <count>', 'in the whole run', positive, 150_000)
  .option('--outage-seconds <seconds>', 'how long a server is away or full', positive, 60)
  .addOption(new Option('--faults <names...>', 'the faults to inject').choices(NAMES).default(NAMES, 'all'))
  .parse()
  .opts<Plan>();

async function main(): Promise<void> {
  const problems = await withInstance((instance) =>
    runChaos(instance, plan, console.log).catch((error: unknown) => [
      instance.output.slice(-LOG_SHOWN),
      messageOf(error),
    ]),
  );
  console.log(problems.length === 0 ? 'Nothing was lost or doubled.' : [...problems, 'FAILED'].join('\n'));
  process.exit(problems.length === 0 ? 0 : 1);
}

void main();
