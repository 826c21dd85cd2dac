import { execFileSync } from 'node:child_process'
import { pathToFileURL } from 'node:url'
import { idleClients } from '../../../infra/build/bundles.js'
import { type ManifestEntry, readManifest } from '../../../infra/deployment/built.js'
import { atMost, compare, interleave } from '../measure.js'
import { bundleOf, ourBundle } from '../rig/bundles.js'

const DEVICE_BUNDLE = 'devauth-request-token'
const SCREENING_TURNS = 2
const FINALISTS = 3
const TURNS = 15

/** What is taken from each client's package. */
const CLIENTS = {
  dynamodb: 'DynamoDBClient',
  kms: 'KMSClient',
  s3: 'S3Client',
  'secrets-manager': 'SecretsManagerClient',
  apigatewaymanagementapi: 'ApiGatewayManagementApiClient',
}

/** Going by its declaration. A function that calls no service is held to the smallest client. */
function clientsOf({ uses }: ManifestEntry) {
  const clients = [
    ['dynamodb', 'kms'].filter((it) => !idleClients(uses).includes(`@aws-sdk/client-${it}`)),
    uses.clawio && ['s3', 'secrets-manager'],
    uses.sockets === 'answer' && 'apigatewaymanagementapi',
  ].flatMap((it) => it || [])
  return clients.length > 0 ? clients : ['kms']
}

function floorOf(clients: string[], stock = false) {
  const source = clients.map((client) => `export { ${CLIENTS[client]} } from '@aws-sdk/client-${client}'`)
  return bundleOf(`${clients.join('+')}-${stock}`, source.join('\n'), stock ? { plugins: [] } : {})
}

/** The time of one import, in a new process. Node's own start is left out. */
function loadTime(file: string) {
  const script = `const start = performance.now()
    import(${JSON.stringify(pathToFileURL(file))}).then(() => console.log(String(performance.now() - start)))`
  return Number(execFileSync(process.execPath, ['--eval', script], { env: {}, encoding: 'utf8' }))
}

/** Our build trims the SDK itself, so there are two floors: the clients as they come, and trimmed as ours are. */
async function compareLoad(entry: ManifestEntry, work: string, limit: number) {
  const clients = clientsOf(entry)
  const files = [ourBundle(entry.name), await floorOf(clients, true), await floorOf(clients)]
  const [ours, stock, trimmed] = await interleave(
    TURNS,
    files.map((file) => () => loadTime(file)),
  )
  const common = { work, unit: 'ms', ours, goal: atMost(limit) } as const
  return [
    compare({ ...common, against: 'its SDK clients, as they come', theirs: stock }),
    compare({ ...common, against: 'its SDK clients, trimmed as ours', theirs: trimmed }),
  ]
}

/** A few loads of every bundle find the suspects. These are then timed afresh, so that bad luck does not count twice. */
async function suspectsAmong(entries: ManifestEntry[]) {
  const floors = new Map<string, string>()
  for (const clients of entries.map(clientsOf))
    floors.set(`${clients}`, floors.get(`${clients}`) ?? (await floorOf(clients)))
  const files = [...entries.map(({ name }) => ourBundle(name)), ...floors.values()]
  const samples = await interleave(
    SCREENING_TURNS,
    files.map((file) => () => loadTime(file)),
  )
  const timeOf = (file: string) => Math.min(...samples[files.indexOf(file)])
  const ratioOf = (entry: ManifestEntry) => timeOf(ourBundle(entry.name)) / timeOf(floors.get(`${clientsOf(entry)}`))
  return entries.toSorted((a, b) => ratioOf(b) - ratioOf(a)).slice(0, FINALISTS)
}

export async function measureLoading() {
  const manifest = readManifest()
  const others = manifest.filter(({ name }) => name !== DEVICE_BUNDLE)
  const device = manifest.find(({ name }) => name === DEVICE_BUNDLE)
  const finalists = []
  for (const entry of await suspectsAmong(others)) {
    finalists.push(await compareLoad(entry, `Load the worst of ${others.length} others (${entry.name})`, 1.35))
  }
  const worst = [0, 1].map((floor) => finalists.map((rows) => rows[floor]).sort((a, b) => b.ratio - a.ratio)[0])
  return [...(await compareLoad(device, 'Load the device bundle', 1.2)), ...worst]
}
