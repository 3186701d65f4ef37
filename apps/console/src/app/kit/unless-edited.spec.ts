import { unlessEdited } from './unless-edited';

test('an answer is dropped if its question was edited while it was on its way', async () => {
  let port = 5000;
  const ask = () =>
    unlessEdited(
      () => ({ port }),
      async (asked) => `holder of ${asked.port}`,
    );

  expect(await ask()).toBe('holder of 5000');
  const onItsWay = ask();
  port = 5001;
  expect(await onItsWay).toBeNull();
});
