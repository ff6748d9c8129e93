import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const executablePath = spawnSync("sh", ["-c", "command -v chromium || command -v chromium-browser"])
  .stdout?.toString()
  .trim();

export const lacksBrowser = !executablePath && !process.env.CI;
export const MARKUP = `<img src=x onerror="document.title='run'"><!--<script>&amp; $&`;

/** Returns an opener of pages. A page that logs an error fails its test. */
export function pageOpener() {
  let browser;
  afterAll(async () => (await browser)?.close());
  return async (url, options = {}) => {
    browser ??= chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-background-networking"] });
    const page = await (await browser).newPage({ viewport: { width: 1000, height: 700 }, ...options });
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => /Security Policy/.test(message.text()) && errors.push(message.text()));
    onTestFinished(() => (expect(errors).toEqual([]), page.close()));
    await page.goto(url);
    return page;
  };
}

/** SCREENSHOTS names a folder to keep them in. */
export async function keepScreenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}
