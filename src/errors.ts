import { inspect } from "node:util";

/** A failure whose message is meant for the user: it names the cause and the remedy. */
export class UnsmearError extends Error {
  override name = "UnsmearError";
}

/** A wrong call: an option or argument that cannot be used. */
export class OptionError extends UnsmearError {
  override name = "OptionError";
}

/** Words every complaint about an option: its name, what was expected, and what came. */
export function badOption(option: string, expected: string, got: unknown, hint = ""): OptionError {
  return new OptionError(`${option} must be ${expected}, but got ${inspect(got)}.${hint && ` ${hint}`}`);
}
