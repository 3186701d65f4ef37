/** The answer to a form's question, or null if the form came to ask something else while it was on its way. */
export async function unlessEdited<Question, Answer>(
  question: () => Question,
  ask: (question: Question) => Promise<Answer>,
): Promise<Answer | null> {
  const asked = question();
  const answer = await ask(asked);
  return JSON.stringify(question()) === JSON.stringify(asked) ? answer : null;
}
