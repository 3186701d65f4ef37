import { execFileSync } from 'node:child_process';
import axe from 'axe-core';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { launchChromium, untilLoaded } from '../../scripts/chromium';
import { PASSWORD } from './users';

/** Chromium logs every refused request as an error, also those that a page shows as it should. */
const REFUSED = /^Failed to load resource: the server responded with a status of (\d+)/;

/** One user's browser window. A test fails if it logs an error, breaks the content policy or opens an alert. */
export class Tab {
  problems: string[] = [];
  private readonly expected = new Set<number>();

  constructor(
    readonly page: Page,
    private readonly origin: string,
  ) {
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => this.problems.push(error.stack ?? error.message));
    page.on('dialog', (dialog) => {
      this.problems.push(`The page opened ${dialog.type()}(${dialog.message()})`);
      void dialog.dismiss();
    });
    page.on('console', (message) => {
      if (message.type() === 'error' && !this.expected.has(Number(REFUSED.exec(message.text())?.[1])))
        this.problems.push(`${message.text()} (${message.location().url})`);
    });
  }

  /** This test makes the API answer with these statuses on purpose. */
  expectRefusal(...statuses: number[]) {
    for (const status of statuses) this.expected.add(status);
  }

  async goto(route: string) {
    await this.page.goto(this.origin + route);
    await this.loaded();
  }

  loaded() {
    return untilLoaded(this.page);
  }

  /** The path and query on show. */
  get route() {
    return this.page.url().slice(this.origin.length);
  }

  button(name: string | RegExp) {
    return this.page.getByRole('button', { name, exact: true });
  }

  link(name: string | RegExp) {
    return this.page.getByRole('link', { name, exact: true });
  }

  field(label: string) {
    return this.page.getByLabel(label, { exact: true });
  }

  /** Fills inputs and selects by their labels. */
  async fill(values: Record<string, string | number>) {
    for (const [label, value] of Object.entries(values)) {
      const field = this.field(label);
      if ((await field.evaluate(({ tagName }) => tagName)) === 'SELECT')
        await field.selectOption(String(value));
      else await field.fill(String(value));
    }
  }

  /** Waits for the text, and fails if it does not come. */
  sees(text: string | RegExp) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  /** The cells of the first table's body, as text. */
  async rows() {
    await this.loaded();
    return this.page
      .locator('table')
      .first()
      .locator('tbody tr')
      .evaluateAll((rows) => rows.map((row: any) => [...row.cells].map((cell) => cell.innerText.trim())));
  }

  async menu() {
    const entries = await this.page
      .getByRole('navigation', { name: 'Pages' })
      .getByRole('link')
      .allTextContents();
    return entries.map((entry) => entry.trim());
  }

  async signIn(username: string, password = PASSWORD) {
    await this.fill({ 'User name': username, Password: password });
    await this.button('Sign in').click();
    await this.page.getByRole('navigation', { name: 'Pages' }).waitFor({ state: 'attached' });
    await this.loaded();
  }

  /** What is on show has no serious axe finding, light or dark, and fits a tablet without scrolling sideways. */
  async expectAccessible() {
    const { page } = this;
    await this.loaded();
    if (await page.evaluate('!window.axe')) await page.evaluate(axe.source);
    const findings = [];
    for (const [colorScheme, options] of [
      ['dark', { runOnly: ['color-contrast'] }],
      ['light', {}],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
      const violations: axe.Result[] = await page.evaluate(
        `axe.run(${JSON.stringify({ ...options, resultTypes: ['violations'], preload: false })}).then(({ violations }) => violations)`,
      );
      for (const { id, impact, nodes } of violations)
        if (impact === 'serious' || impact === 'critical')
          findings.push(
            ...nodes.map(({ html, failureSummary }) => `${colorScheme} ${id}: ${html} ${failureSummary}`),
          );
    }
    expect(findings).toEqual([]);
    const size = page.viewportSize();
    await page.setViewportSize({ width: 768, height: 1024 });
    await this.loaded();
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(768);
    await page.setViewportSize(size);
  }
}

/** Chromium for a whole file of tests. Call it before `Site.forSuite`, as the API reads the built console when it starts. */
export class Browsing {
  private browser: Browser;
  private tabs: Tab[] = [];
  private adminState;

  static forSuite() {
    const browsing = new Browsing();
    beforeAll(async () => {
      execFileSync(process.execPath, ['scripts/prepare.js', '--console']);
      browsing.browser = await launchChromium();
    }, 600_000);
    afterEach(async () => {
      const tabs = browsing.tabs.splice(0);
      const problems = tabs.flatMap((tab) => tab.problems);
      await Promise.all(tabs.map(({ page }) => page.context().close()));
      expect(problems).toEqual([]);
    });
    afterAll(() => browsing.browser?.close());
    return browsing;
  }

  /** A window that has not signed in. It closes when the test ends. */
  async visitor(site, route = '/', options: BrowserContextOptions = {}) {
    const context = await this.browser.newContext({
      viewport: { width: 1440, height: 900 },
      timezoneId: 'UTC',
      reducedMotion: 'reduce',
      ...options,
    });
    const tab = new Tab(await context.newPage(), site.instance.url);
    this.tabs.push(tab);
    await tab.goto(route);
    return tab;
  }

  /** A window of a user from `userWith` or `userWithRoles`. */
  async user(site, { username }, route = '/') {
    const tab = await this.visitor(site, route);
    await tab.signIn(username);
    return tab;
  }

  /** The admin's windows share one sign-in, so none of them should sign out. */
  async admin(site, route = '/', options: BrowserContextOptions = {}) {
    const tab = await this.visitor(site, route, { storageState: this.adminState, ...options });
    if (this.adminState) return tab;
    await tab.signIn('admin', site.instance.settings.HB_ADMIN_PASSWORD);
    this.adminState = await tab.page.context().storageState();
    return tab;
  }
}
