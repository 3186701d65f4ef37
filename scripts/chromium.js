// The machine's own Chromium, for the tests and for screenshots. Playwright downloads no browser.
const CHROMIUM = {
  title: 'Chromium',
  executable: 'chromium',
  versionFlag: '--version',
  debian: 'chromium',
  accepts: () => true,
};
const OTHER_NAMES = ['chromium-browser', 'google-chrome'];

/** Its path, after installing Debian's if the machine has none. */
async function requireChromium() {
  const { findProgram } = require('../dist/apps/cli/src/servers/programs');
  const { requireProgram } = require('../dist/apps/cli/src/servers/install');
  return (
    OTHER_NAMES.map((executable) => findProgram({ ...CHROMIUM, executable })).find(Boolean) ??
    requireProgram(CHROMIUM)
  );
}

async function launchChromium() {
  return require('playwright-core').chromium.launch({ executablePath: await requireChromium() });
}

/** Resolves once nothing on the page says that it is loading. */
async function untilLoaded(page) {
  await page.locator('h1').first().waitFor();
  // Twice, as what has loaded may start another load.
  for (let round = 0; round < 2; round++) {
    await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)))');
    await page.locator('[aria-busy="true"]').first().waitFor({ state: 'detached' });
  }
}

module.exports = { launchChromium, requireChromium, untilLoaded };
