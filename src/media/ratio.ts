/** An exact fraction: a frame rate, a time base or a pixel's shape. */
export interface Ratio {
  readonly num: number;
  readonly den: number;
}

/** Reads "30000/1001" or "4:3". ffprobe's ways of saying "unknown" give nothing. */
export function parseRatio(text = ""): Ratio | undefined {
  const [num, den] = text.split(/[/:]/).map(Number);
  return num > 0 && den > 0 ? { num, den } : undefined;
}

export function ratioText({ num, den }: Ratio): string {
  return `${num}/${den}`;
}

export function ratioValue({ num, den }: Ratio): number {
  return num / den;
}

export function inverse({ num, den }: Ratio): Ratio {
  return { num: den, den: num };
}
