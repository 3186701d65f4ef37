/** Each names those after it too, so the order matters. */
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox\/|FxiOS\//,
  Chrome: /Chrome\/|CriOS\//,
  Safari: /Safari\//,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

/** "Firefox on Windows". A program's own name is left as it is. */
export function browserName(userAgent: string | null): string {
  if (!userAgent) return 'Unknown program';
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (known) => Object.entries(known).find(([, sign]) => sign.test(userAgent))?.[0],
  );
  if (!browser) return userAgent;
  return system ? `${browser} on ${system}` : browser;
}
