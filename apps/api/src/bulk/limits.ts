// docs/requests.md lists these, with the limits of a file.

export const UNFINISHED_PER_USER = 5;
/** Answers are kept, and one with no port can name hundreds of subscribers. */
export const MOST_ANSWER_MB = 1000;
export const PREVIEW_CHECKS = 1000;
export const PREVIEW_SHOWS = 10;
