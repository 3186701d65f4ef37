import fc from 'fast-check';

export const seeded = (numRuns = 300) => ({ seed: 20260314, numRuns });

/** Every item once or more, in any order, cut into steps. */
export const arrivalsOf = (items) =>
  fc
    .tuple(fc.subarray(items), fc.subarray(items))
    .map((repeats) => [...items, ...repeats.flat()])
    .chain((all) =>
      fc.tuple(
        fc.shuffledSubarray(all, { minLength: all.length }),
        fc.array(fc.boolean(), { minLength: all.length, maxLength: all.length }),
      ),
    )
    .map(([shuffled, cuts]) => {
      const steps = [];
      shuffled.forEach((item, index) =>
        index === 0 || cuts[index] ? steps.push([item]) : steps.at(-1).push(item),
      );
      return steps;
    });
