// A subscriber chooses login, host and DNS names, and devices log them. Such text must not pass for a NAT log.

const MONTH = '[A-Z][a-z]{2} +\\d';
/** Headers vary too much to list, so these are the signs that one has ended and a message has begun. */
const SIGNS = {
  afterProcessId: `(?:\\w\\[\\d{1,10}\\]:| \\d{1,10} - -) {1,4}(?!${MONTH})[A-Za-z][^\\s:=]{0,80}(?:\\s|$)`,
  wordsAfterTag: '(?:[A-Za-z\\])]\\d{0,3}: |[-)] )[A-Za-z]{1,30} [a-z]{1,30}[ :]',
  threeWords: ' [A-Z]?[a-z]{1,30} [a-z]{1,30} [a-z]{1,30} ',
  beforeName: '(?<![^\\s,;])(?:[Uu]ser(?:-?[Nn]ame)?|for)[ =]',
};
const MESSAGE = new RegExp(Object.values(SIGNS).join('|'));
const PROGRAM = new RegExp(SIGNS.afterProcessId);
const STRUCTURED_DATA = /\[[^\][=]*=[^\][]*\]/g;

export const QUOTED = 'it is quoted inside another message, where a subscriber may have typed it';

/** The lines of one second share their header. */
let lastPlainHeader = '';

/** Whether what comes before a body is the beginning of some other message, and not just headers. */
export function beginsMessage(header: string): boolean {
  if (header === lastPlainHeader) return false;
  if (MESSAGE.test(header) && MESSAGE.test(header.replace(STRUCTURED_DATA, '-'))) return true;
  lastPlainHeader = header;
  return false;
}

/** The one sign that holds even where an operator may put any words in the header. */
export const beginsProgramMessage = (header: string): boolean => PROGRAM.test(header);
