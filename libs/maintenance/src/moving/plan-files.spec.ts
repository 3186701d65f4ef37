import fc from 'fast-check';
import { planFiles, ROWS_A_FILE } from './plan-files';

const DAY = { from: 0, to: 1439 };
const slices = fc
  .uniqueArray(
    fc.record({
      from: fc.nat(143).map((slice) => slice * 10),
      rows: fc.integer({ min: 1, max: 1.5 * ROWS_A_FILE }),
    }),
    { selector: ({ from }) => from },
  )
  .map((all) => all.sort((a, b) => a.from - b.from));

it('puts each new slice and each minute of an old file in exactly one plan', () => {
  fc.assert(
    fc.property(slices, slices, fc.nat(), (first, late, emptied) => {
      const files = planFiles(DAY, [], first).filter((_, index) => index !== emptied % 4);
      const plans = planFiles(DAY, files, late);
      const holding = (ranges, at) => ranges.filter(({ from, to }) => from <= at && at <= to);
      for (let minute = 0; minute <= DAY.to; minute += 10) {
        const [old] = holding(files, minute);
        const found = holding(plans, minute);
        if (old || late.some(({ from }) => from === minute))
          expect(found.map((plan) => plan.old)).toEqual([old]);
      }
      for (const plan of plans) {
        const own = late.filter(({ from }) => from >= plan.from && from <= plan.to);
        expect(plan.rows).toBe(own.reduce((sum, { rows }) => sum + rows, 0));
        expect(plan.rows <= ROWS_A_FILE || own.length === 1).toBe(true);
      }
    }),
    { seed: 1, numRuns: 50 },
  );
});
