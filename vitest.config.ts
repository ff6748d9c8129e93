import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: process.env.UNSMEAR_RECORD ? ["test/native/record.ts"] : [],
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
