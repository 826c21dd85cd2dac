import { Worker } from 'node:worker_threads'

export interface SandboxOptions {
  functionName: string
  handlerName: string
  timeoutSeconds: number
  /** All of it: nothing is inherited. */
  environment: Record<string, string>
  /** In shared memory, so that the clock moves for a request that is under way too. */
  clockOffset: Float64Array
  onLog(text: string): void
}

/** One function's bundle in a thread of its own, started by the first request. */
export class Sandbox {
  readonly #options: SandboxOptions
  readonly #waiting = new Map<number, { resolve(reply: unknown): void; reject(error: Error): void }>()
  #worker: Worker | undefined
  #serial = 0

  constructor(options: SandboxOptions) {
    this.#options = options
  }

  invoke(event: object) {
    this.#worker ??= this.#start()
    const id = ++this.#serial
    this.#worker.postMessage({ id, event: JSON.stringify(event) })
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }))
  }

  #start() {
    const { environment, onLog, ...workerData } = this.#options
    const worker = new Worker(new URL('runtime.js', import.meta.url), { env: environment, workerData, execArgv: [] })
    worker.on('message', ({ log, id, reply, error }) => {
      if (log !== undefined) return onLog(log)
      if (error) this.#waiting.get(id).reject(new Error(error))
      else this.#waiting.get(id).resolve(JSON.parse(reply))
      this.#waiting.delete(id)
    })
    worker.on('error', (error) => console.error(`${workerData.functionName} crashed:`, error))
    worker.on('exit', () => {
      for (const { reject } of this.#waiting.values()) reject(new Error(`${workerData.functionName} exited`))
      this.#waiting.clear()
      this.#worker = undefined
    })
    return worker
  }

  async close() {
    await this.#worker?.terminate()
  }
}
