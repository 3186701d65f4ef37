// Saves pages of a running console as PNG files, light and dark. See docs/contributing.md.
const { tmpdir } = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { launchChromium, untilLoaded } = require('./chromium');

const { values: options, positionals: routes } = parseArgs({
  allowPositionals: true,
  options: {
    url: { type: 'string', default: `http://127.0.0.1:${process.env.HB_HTTP_PORT ?? 8080}` },
    user: { type: 'string', default: 'admin' },
    out: { type: 'string', default: path.join(tmpdir(), 'hummingbird-screenshots') },
    width: { type: 'string', default: '1440' },
    height: { type: 'string' },
    theme: { type: 'string', multiple: true, default: ['light', 'dark'] },
    click: { type: 'string', multiple: true, default: [] },
  },
});

async function signIn(page, password) {
  await page.goto(`${options.url}/sign-in`);
  await page.getByLabel('User name').fill(options.user);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByRole('navigation', { name: 'Pages' }).waitFor({ state: 'attached' });
}

async function capture(page, route, name) {
  await page.goto(options.url + route);
  await untilLoaded(page);
  for (const selector of options.click) {
    await page.locator(selector).first().click();
    await untilLoaded(page);
  }
  for (const colorScheme of options.theme) {
    await page.emulateMedia({ colorScheme });
    await untilLoaded(page);
    const file = path.join(options.out, `${name}-${colorScheme}.png`);
    await page.screenshot({ path: file, fullPage: !options.height, animations: 'disabled' });
    console.log(file);
  }
}

async function main() {
  const password = process.env.HB_ADMIN_PASSWORD;
  if (!password || routes.length === 0)
    throw new Error('Usage: HB_ADMIN_PASSWORD=… npm run screenshot -- /dashboard /search');
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({
      viewport: { width: Number(options.width), height: Number(options.height ?? 900) },
    });
    page.setDefaultTimeout(60_000);
    page.on('console', (message) => message.type() === 'error' && console.error(message.text()));
    if (routes.includes('/sign-in')) await capture(page, '/sign-in', 'sign-in');
    await signIn(page, password);
    const names = [];
    for (const route of routes.filter((route) => route !== '/sign-in')) {
      const name = route.split('?')[0].slice(1).replaceAll('/', '-') || 'home';
      const earlier = names.filter((other) => other === name).length;
      names.push(name);
      await capture(page, route, earlier > 0 ? `${name}-${earlier + 1}` : name);
    }
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
