import { leadFrom, MOST_NAMED_IN_A_LEAD } from './lead';

const sighting = (...names): any => ({ candidates: names.map((username) => ({ username })), warnings: [] });

test('ranks by sightings matched, and leaves out who was seen once', () => {
  const lead = leadFrom([
    sighting('cedar', 'basil', 'amber', 'dahlia', null),
    sighting('cedar', 'amber', 'elder', 'elder', null),
    sighting('cedar', 'basil'),
  ]);
  expect(lead.ranking).toEqual([
    { rank: 1, username: 'cedar', matched: 3, sightings: [0, 1, 2] },
    { rank: 2, username: 'amber', matched: 2, sightings: [0, 1] },
    { rank: 2, username: 'basil', matched: 2, sightings: [0, 2] },
  ]);
  expect(lead).toMatchObject({
    inAll: 1,
    notNamed: 0,
    sightings: [
      { subscribers: 4, unknownHolders: 1 },
      { subscribers: 3, unknownHolders: 1 },
      { subscribers: 2, unknownHolders: 0 },
    ],
  });
});

test('names none of a tie that is too large', () => {
  const crowd = Array.from({ length: MOST_NAMED_IN_A_LEAD }, (_, index) => `user${index}`);
  const lead = leadFrom([sighting('amber', ...crowd), sighting('amber', ...crowd), sighting('amber')]);
  expect(lead).toMatchObject({ ranking: [{ username: 'amber' }], notNamed: crowd.length });
});
