export const T0 = Date.UTC(2026, 2, 14, 10);

/** Tests count in seconds from T0. */
export const t = (seconds) => T0 + Math.round(seconds * 1000);
