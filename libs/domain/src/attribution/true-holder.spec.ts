// Verdicts against a model that knows the truth: subscribers take turns on two private addresses, and
// connections, translations and blocks take turns on one public port. Time is in whole seconds.
import fc from 'fast-check';
import { blockEvent, built, row, teardown, TRANSLATION } from '../connections/connection.fixtures';
import { login } from '../sessions/session.fixtures';
import { seeded } from '../values/arrivals.fixtures';
import { ask } from './verdict.fixtures';

const ADDRESSES = ['100.64.0.7', '100.64.0.8'];
const gap = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 200 }));
const length = fc.integer({ min: 3, max: 400 });

/** `moves`: a session may have no address at first, and go on with another afterwards. */
const worldOf = (moves) =>
  fc
    .record({
      turns: fc.array(
        fc.record({
          ip: fc.constantFrom(...ADDRESSES),
          gap,
          length,
          before: moves ? fc.constantFrom(0, 0, 300) : fc.constant(0),
          after: moves ? fc.constantFrom(0, 0, 300) : fc.constant(0),
        }),
        { minLength: 2, maxLength: 6 },
      ),
      uses: fc.array(
        fc.record({
          ip: fc.constantFrom(...ADDRESSES),
          gap,
          length,
          style: fc.constantFrom('connection', 'translation', 'block'),
        }),
        { minLength: 2, maxLength: 6 },
      ),
    })
    .map(play);

/** Each log entry says whether it may be lost. */
function play({ turns, uses }) {
  const log = [];
  const note = (list, record, losable = true) => log.push({ list, record, losable });
  const free = {};
  const held = turns.map(({ ip, gap, length, before, after }, index) => {
    const [name, from] = [`user${index}`, (free[ip] ?? -3) + gap];
    const to = (free[ip] = from + length);
    // Plain sessions on an address reuse one id.
    const session = login(name, from - before, before || after ? { ip } : { ip, sessionId: ip });
    // Without the Start that shows no address, rule 3 has the first one shown apply back to the start.
    note('radius', session.start(before ? { ip: null } : {}), !before);
    for (let at = before ? from : from + 100; at < to; at += 100) note('radius', session.interim(at));
    if (after) note('radius', session.interim(to, { ip: `10.0.0.${index}` }));
    note('radius', session.stop(to + after, after ? { ip: `10.0.0.${index}` } : {}));
    return { name, ip, from, to };
  });
  const holderOf = (ip, at) => held.find((each) => each.ip === ip && each.from <= at && at <= each.to)?.name;

  let now = 0;
  const used = uses.map(({ ip, gap, length, style }, index) => {
    const from = now + gap;
    const to = (now = from + length);
    const flow = { privateIp: ip, privatePort: 40000 + index, ...(style === 'translation' && TRANSLATION) };
    if (style === 'block') {
      // Were a close and the next open of one holder both lost, no log could show the break.
      note('blocks', blockEvent('open', from, ip), false);
      note('blocks', blockEvent('active', from + 2, ip));
      note('blocks', blockEvent('close', to, ip));
    } else {
      note('nat', built(from, flow));
      note('nat', (style === 'translation' ? row : teardown)(from, to, flow));
    }
    return { ip, from, to, style };
  });

  const truthAt = (at) => {
    const use = used.find(({ from, to }) => from <= at && at <= to);
    const name = use && holderOf(use.ip, use.style === 'block' ? at : use.from);
    return { name, stillThere: name !== undefined && name === holderOf(use.ip, at) };
  };
  const edges = [...held, ...used].flatMap(({ from, to }) => [from - 1, from, (from + to) >> 1, to, to + 1]);
  return { log, truthAt, moments: [...new Set(edges)] };
}

function evidence(log) {
  const lists = { radius: [], nat: [], blocks: [] };
  for (const { list, record } of log) lists[list].push(record);
  return lists;
}

test('a certain answer names the true holder, whatever is lost or yet to come', () => {
  let certainAnswers = 0;
  const losses = fc.array(fc.constantFrom(false, false, true), { minLength: 60, maxLength: 60 });
  const now = fc.oneof(fc.constant(Infinity), fc.nat(1500));
  fc.assert(
    fc.property(worldOf(true), losses, now, fc.constantFrom(0, 5), (world, lost, elapsed, tolerance) => {
      const arrived = ({ at, started, ended }) => (at ?? ended ?? started) <= built(elapsed).started;
      const known = evidence(
        world.log.filter(({ record, losable }, index) => arrived(record) && !(losable && lost[index])),
      );
      for (const at of world.moments) {
        const { certain, names } = ask(known, at, { tolerance });
        if (!certain) continue;
        certainAnswers++;
        expect([at, ...names]).toEqual([at, world.truthAt(at).name]);
      }
    }),
    seeded(100),
  );
  expect(certainAnswers).toBeGreaterThan(50);
});

test('with every record, the true holder is always among the candidates', () => {
  fc.assert(
    fc.property(worldOf(true), fc.constantFrom(0, 5, 60), ({ log, truthAt, moments }, tolerance) => {
      for (const at of moments.filter((moment) => truthAt(moment).name))
        expect(ask(evidence(log), at, { tolerance }).names).toContain(truthAt(at).name);
    }),
    seeded(60),
  );
});

test('with every record and an exact time, a holder who is still online is named with certainty', () => {
  fc.assert(
    fc.property(worldOf(false), ({ log, truthAt, moments }) => {
      for (const at of moments.filter((moment) => truthAt(moment).stillThere))
        expect(ask(evidence(log), at)).toMatchObject({ certain: true, names: [truthAt(at).name] });
    }),
    seeded(60),
  );
});
