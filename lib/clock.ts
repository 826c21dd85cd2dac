// All time comes from Date.now, so that replacing that one function moves the clock.

export function nowSeconds(): number {
  return Math.floor(Date.now() / 1000)
}

export function isoTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString()
}

export const DAY_SECONDS = 86_400
