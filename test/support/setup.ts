import fc from 'fast-check'

process.env.AWS_EC2_METADATA_DISABLED = 'true'
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true'
process.env.CDK_DISABLE_CLI_TELEMETRY = 'true'

// Set SEED to try other inputs.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) })
