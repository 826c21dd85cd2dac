/** Makes a value on first use and keeps it for the life of the container. A throw is not kept. */
export function once<T extends object>(make: () => T): () => T {
  let value: T | undefined
  return () => {
    value ??= make()
    return value
  }
}
