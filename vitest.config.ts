import { defineConfig } from 'vitest/config'

// The limits only catch a hang. No test asserts a time.
const patience = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ['test/support/setup.ts'] }

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...patience,
          name: 'local',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/package/**', 'test/assembly/**'],
        },
      },
      {
        test: {
          ...patience,
          name: 'assembly',
          include: ['test/functions/**/*.test.ts', 'test/assembly/**/*.test.ts'],
          globalSetup: 'test/support/assembly/run.ts',
        },
      },
      { test: { ...patience, name: 'interop', include: ['test/interop/**/*.test.ts'] } },
      { test: { ...patience, name: 'package', include: ['test/package/**/*.test.ts'] } },
    ],
  },
})
