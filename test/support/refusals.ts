import { isRefusal } from '../../lib/errors.js'

/** Gives the value, or `undefined` if it is refused on purpose. Any other error fails the test. */
export function orRefusal<T>(parse: () => T): T | undefined {
  try {
    return parse()
  } catch (error) {
    if (isRefusal(error)) return undefined
    throw error
  }
}
