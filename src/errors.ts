import { inspect } from "node:util";

/** A failure whose message is meant for the user: it names the cause and the remedy. */
export class UnsmearError extends Error {
  override name = "UnsmearError";
}

/** A wrong call: an option or argument that cannot be used. */
export class OptionError extends UnsmearError {
  override name = "OptionError";
}

/** The fewest letters to add, drop, change or swap between two words. */
function editDistance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped,
      );
    }
  }
  return rows[a.length][b.length];
}

/** "Did you mean …?", if one of `choices` is near enough to be a slip. */
export function suggestion(got: unknown, choices: readonly string[]): string {
  if (typeof got !== "string" || got.length > 40) return "";
  const [nearest] = choices
    .map((choice) => ({ choice, distance: editDistance(got.toLowerCase(), choice) }))
    .sort((a, b) => a.distance - b.distance);
  return nearest.distance <= Math.ceil(nearest.choice.length / 3) ? `Did you mean ${nearest.choice}?` : "";
}

export function badChoice(option: string, choices: readonly string[], got: unknown): OptionError {
  return badOption(option, `one of ${choices.join(", ")}`, got, suggestion(got, choices));
}

/** Words every complaint about an option: its name, what was expected, and what came. */
export function badOption(option: string, expected: string, got: unknown, hint = ""): OptionError {
  return new OptionError(`${option} must be ${expected}, but got ${inspect(got)}.${hint && ` ${hint}`}`);
}
