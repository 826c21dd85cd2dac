import { randomBytes } from 'node:crypto'
import { rmSync } from 'node:fs'
import { hostname, networkInterfaces } from 'node:os'
import { ALL_TABLES } from '../../lib/aws/tables.js'
import type { Settings } from '../../lib/settings/resolve.js'
import { ASSETS } from '../deployment/built.js'
import { corsFor } from '../deployment/cors.js'
import { type Deployment, environmentFor } from '../deployment/environment.js'
import { type DeclaredFunction, discoverFunctions } from '../deployment/functions.js'
import type { Interceptor } from './aws/protocol.js'
import { DataFolder, writePrivately } from './data-folder.js'
import { describeTable } from './dynamo/descriptions.js'
import type { Dynamo } from './dynamo/service.js'
import { FolderInUse } from './dynamo/storage.js'
import { type Apis, type Gateway, startGateway } from './gateway/gateway.js'
import { inThisProcess } from './gateway/lambda.js'
import { SOCKET_PATH } from './gateway/sockets.js'
import { urlOf } from './listen.js'
import { localSettings, type SettingsSource } from './settings.js'
import { adoptEnvironment, type StandIns, sdkEnvironment, startStandIns } from './stand-ins.js'

export interface HostOptions {
  port: number
  host: string
  data: string
  settings: SettingsSource
  intercept?: Interceptor
  durable?: boolean
}

export interface Host {
  url: string
  dynamo: Dynamo
  close(): Promise<void>
}

/** The names by which a browser may reach the host. The first is its URL, unless the settings give one. */
function localOrigins(host: string, port: number): string[] {
  const everywhere = host === '0.0.0.0' || host === '::'
  const interfaces = (): string[] =>
    Object.values(networkInterfaces()).flatMap((all = []) => all.map(({ address }) => address))
  const names = everywhere ? ['127.0.0.1', hostname(), ...interfaces()] : [host]
  return [...names, 'localhost'].map((name) => new URL(urlOf(name, port)).origin)
}

function describeDeployment(settings: Settings, origins: string[], standIns: StandIns): Deployment {
  const publicUrl = settings.publicUrl ?? (origins[0] as string)
  const keys = new Map(settings.signingKeys.map((name) => [name, standIns.loadKey(name)]))
  return {
    name: 'fleetauth',
    settings,
    publicUrl,
    ownOrigins: [publicUrl, ...origins],
    tables: { users: 'users', logins: 'logins', devices: 'devices', audit: 'audit' },
    signingKeys: [...keys.values()],
    signWith: keys.get(settings.signWith) as string,
    socketUrl: publicUrl.replace(/^http/, 'ws') + SOCKET_PATH,
    socketCallbackUrl: standIns.url,
  }
}

function apisOf(functions: DeclaredFunction[], settings: Settings): Apis {
  const apis: Apis = { routes: new Map(), socketRoutes: new Map(), cors: corsFor(settings.allowedOrigins) }
  for (const { name, declaration, handler } of functions) {
    const invoke = inThisProcess(name, handler)
    if (declaration.trigger === 'http') for (const route of declaration.routes) apis.routes.set(route, invoke)
    if (declaration.trigger === 'socket') apis.socketRoutes.set(declaration.routeKey, invoke)
  }
  return apis
}

/** Runs the stack's handlers in this process. It takes over the process's environment, so there is one at a time. */
export async function startHost(options: HostOptions): Promise<Host> {
  const folder = new DataFolder(options.data)
  const settings = localSettings(options.settings, options.host, folder)
  const accessKeyId = randomBytes(24).toString('hex')
  let gateway: Gateway | undefined
  const standIns = await startStandIns({
    ...options,
    folder,
    tables: ALL_TABLES.map(describeTable),
    isKnownKey: (given) => given === accessKeyId,
    socketManagement: (call) => (gateway as Gateway).socketManagement(call),
  }).catch((error: unknown) => {
    throw error instanceof FolderInUse ? new FolderInUse(`another host is using the data folder ${folder.root}`) : error
  })
  async function close(): Promise<void> {
    await gateway?.close()
    rmSync(folder.path('running.json'), { force: true })
    await standIns.close()
  }

  try {
    gateway = await startGateway(options.port, options.host)
    const deployment = describeDeployment(settings, localOrigins(options.host, gateway.port), standIns)
    folder.retireKeysOtherThan(settings.signingKeys)
    const functions = await discoverFunctions()
    const environment = Object.assign(
      { ...sdkEnvironment(standIns.url, accessKeyId), LAMBDA_TASK_ROOT: ASSETS },
      ...functions.map(({ declaration }) => environmentFor(declaration.uses, deployment)),
    )
    adoptEnvironment(environment)
    // LevelDB admits one process, so `fleetauth admin` reaches a running host's tables through this.
    writePrivately(folder.path('running.json'), JSON.stringify(environment))
    gateway.open(apisOf(functions, settings))
    return { url: gateway.url, dynamo: standIns.dynamo, close }
  } catch (error) {
    await close()
    throw error
  }
}
