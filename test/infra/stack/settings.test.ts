import { App, CfnParameter, Stack } from 'aws-cdk-lib'
import { describe, expect, it } from 'vitest'
import { FleetAuth, FleetAuthStack } from '../../../infra/index.js'
import { checkEnvironmentSize } from '../../../infra/stack/environment-limit.js'
import { contextSettings, stackSettings } from '../../../infra/stack/settings.js'
import { useFolder } from '../../support/assembly/apps.js'

const outdir = useFolder()
const appWith = (fleetauth?) => new App({ outdir, context: { fleetauth, 'aws:cdk:disable-asset-staging': true } })
const directory = (more = {}) => ({ idp: 'example.org', url: 'ldaps://ldap.example.org', baseDn: 'dc=org', ...more })

describe('a setting that cannot be deployed stops synthesis, by its name', () => {
  it.each([
    [{ lifetime: 1 }, 'lifetime: is not known'],
    [{ stage: 'Prod!' }, 'stage: must look like'],
    [{ signingKeys: ['1', '2'] }, 'signWith: must name one'],
    [{ clawio: { accounts: { file: 'accounts.json' } } }, 'clawio.accounts: Lambda cannot read your files'],
    [{ clawio: { ldap: [directory({ ca: { file: 'ca.pem' } })] } }, 'clawio.ldap.0.ca: Lambda cannot'],
    [
      { clawio: { ldap: [directory({ bindDn: 'cn=a', bindPassword: { file: 'pw' } })] } },
      'clawio.ldap.0.bindPassword: Lambda cannot',
    ],
    [{ clawio: { storages: [{ bucket: 'homes' }, { directory: 'homes' }] } }, 'clawio.storages.1: Lambda keeps no'],
    [{ restoredTables: { logins: 'old-logins' } }, 'restoredTables.logins: is not known'],
    ['{stage: prod}', '-c fleetauth=… must be JSON'],
    ['[]', 'expected object'],
  ])('%j', (settings, message) => {
    expect(() => new FleetAuthStack(appWith(settings))).toThrow(message)
  })

  it('names the setting that overfills an environment', () => {
    const ldap = Array.from({ length: 20 }, (_, index) => directory({ idp: `site${index}.example.org` }))
    expect(() => new FleetAuthStack(appWith({ clawio: { ldap } }))).toThrow(/setting clawio: too long.* takes 4096/)
    const allowedOrigins = Array.from(
      { length: 16 },
      (_, index) => `https://${`${'a'.repeat(58)}.`.repeat(4)}x${index}`,
    )
    expect(() => new FleetAuthStack(appWith({ allowedOrigins }))).toThrow('setting allowedOrigins: too long')
  })

  it('counts bytes, and leaves room for what only CloudFormation will know', () => {
    const check = (SETTINGS) => () => checkEnvironmentSize('f', { SETTINGS }, stackSettings({}))
    const room = 4096 - '{"SETTINGS":""}'.length
    expect(check('a'.repeat(room))).not.toThrow()
    expect(check(`${'a'.repeat(room - 1)}é`)).toThrow('4097 bytes')
    expect(check('a'.repeat(room - 100) + new Stack(appWith()).region)).toThrow('too long')
  })
})

it('takes the context as cdk.json gives it, as -c does, or not at all', () => {
  expect(contextSettings(appWith({ stage: 'prod' }))).toEqual({ stage: 'prod' })
  expect(contextSettings(appWith('{"stage": "prod"}'))).toEqual({ stage: 'prod' })
  expect(contextSettings(appWith())).toBeUndefined()
})

it('takes other constructs’ attributes for ARNs, ids, buckets and origins', () => {
  const stack = new Stack(appWith(), 'product')
  const attribute = (id) => new CfnParameter(stack, id).valueAsString
  const props = {
    stage: 'prod',
    domain: { name: 'auth.example.com', certificateArn: attribute('Certificate'), hostedZoneId: attribute('Zone') },
    alarmTopicArn: attribute('Topic'),
    allowedOrigins: [`https://${attribute('Gui')}`, 'https://plain.example.com'],
    clawio: {
      accounts: { secret: attribute('Secret') },
      storages: [{ bucket: attribute('Bucket') }],
      vpc: { subnetIds: [attribute('Subnet1'), attribute('Subnet2')], securityGroupIds: [attribute('Group')] },
    },
  }
  expect(stackSettings(props)).toMatchObject(props)
  const auth = new FleetAuth(stack, 'Auth', props)
  const { variables } = stack.resolve(auth.clawioFunction.node.defaultChild.environment)
  expect(variables.POWERTOOLS_SERVICE_NAME).toBe('product-prod')
  expect(variables.CLAWIO['Fn::Join'][1]).toEqual(expect.arrayContaining([{ Ref: 'Secret' }, { Ref: 'Bucket' }]))
  expect(() => auth.authorizer('root')).toThrow('"root" must be one of device, none, viewer, operator, admin')
})
