import { CfnApiMapping, CfnDomainName } from 'aws-cdk-lib/aws-apigatewayv2'
import { CfnRecordSet } from 'aws-cdk-lib/aws-route53'
import { Construct } from 'constructs'
import type { Settings } from '../../lib/settings/resolve.js'
import type { HttpApi } from './http-api.js'

export class Domain extends Construct {
  /** What the name must point at, for those whose DNS is not in Route 53. */
  readonly target: string

  constructor(scope: Construct, id: string, api: HttpApi, settings: NonNullable<Settings['domain']>) {
    super(scope, id)
    const { name, certificateArn, hostedZoneId } = settings
    const domain = new CfnDomainName(this, 'Resource', {
      domainName: name,
      domainNameConfigurations: [{ certificateArn, endpointType: 'REGIONAL', securityPolicy: 'TLS_1_2' }],
    })
    this.target = domain.attrRegionalDomainName
    new CfnApiMapping(this, 'Mapping', { apiId: api.apiId, domainName: domain.ref, stage: api.stage.ref })
    if (!hostedZoneId) return
    new CfnRecordSet(this, 'Record', {
      hostedZoneId,
      name: `${name}.`,
      type: 'A',
      aliasTarget: { dnsName: this.target, hostedZoneId: domain.attrRegionalHostedZoneId },
    })
  }
}
