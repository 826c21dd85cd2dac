// Plays Lambda's Node runtime in a worker thread. Plain JavaScript, as no transform reaches a worker.
import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parentPort, workerData } from 'node:worker_threads'

const { functionName, handlerName, timeoutSeconds, clockOffset } = workerData

const realNow = Date.now
Date.now = () => realNow() + clockOffset[0]

// On the same port as the replies, so that a request's logs arrive before its reply does.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (text) => {
    parentPort.postMessage({ log: String(text).replaceAll(process.env.LAMBDA_TASK_ROOT, '/var/task') })
    return true
  }
}

const [file, name] = handlerName.split('.')
const { [name]: handler } = await import(pathToFileURL(join(process.env.LAMBDA_TASK_ROOT, `${file}.mjs`)).href)
if (handler.length > 2) throw new Error('Node 24 on Lambda takes no handler with a callback')

parentPort.on('message', async ({ id, event }) => {
  const deadline = performance.now() + timeoutSeconds * 1000
  const context = {
    functionName,
    awsRequestId: randomUUID(),
    getRemainingTimeInMillis: () => deadline - performance.now(),
  }
  try {
    parentPort.postMessage({ id, reply: JSON.stringify((await handler(JSON.parse(event), context)) ?? null) })
  } catch (error) {
    parentPort.postMessage({ id, error: String(error) })
  }
})
