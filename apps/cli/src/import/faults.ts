/** The rest of a file cannot be read rightly without something from the operator. */
export class FileFault extends Error {}

/** One line or record cannot be used. The message says why. */
export class Unreadable extends Error {}
