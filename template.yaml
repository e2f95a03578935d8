AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Receives Amwal's installment, refund and chargeback webhooks

Parameters:
  SupportEmail:
    Type: String
    Description: Who hears of rejected installments, failed refunds and chargebacks
    AllowedPattern: '[^@\s<>,;:]+@([^@\s<>,;:.]+\.)+[^@\s<>,;:.]+'
    ConstraintDescription: must be one email address
  OperationsEmail:
    Type: String
    Default: ""
    Description: Who hears of alarms. If it is empty, support does
    AllowedPattern: '([^@\s<>,;:]+@([^@\s<>,;:.]+\.)+[^@\s<>,;:.]+)?'
    ConstraintDescription: must be one email address, or empty
  # `sam deploy --guided` does not take an empty answer for a NoEcho parameter, hence "none".
  AmwalPublicKeys:
    Type: String
    NoEcho: true
    Default: ""
    Description: Amwal's public keys as `amwalctl keys` prints them. Keep them secret. Empty or "none" until Amwal has issued one
    AllowedPattern: '(none)?|(?![\s\S]*PRIVATE KEY)[A-Za-z0-9+/=,\s\\-]{300,}'
    MaxLength: 3000
    ConstraintDescription: must be public keys as PEM or base64, separated by commas, and never a private key
  AmwalApiKeyHashes:
    Type: String
    NoEcho: true
    Default: ""
    Description: The SHA-256 of each key's fingerprint, not the fingerprint itself. Empty or "none" until Amwal has issued one
    AllowedPattern: '(none)?|[0-9a-fA-F]{64}(, ?[0-9a-fA-F]{64})*'
    ConstraintDescription: must be hashes of 64 hex digits, separated by commas
  AmwalEnvironment:
    Type: String
    Default: ""
    Description: PRODUCTION or SANDBOX. Set it, so that a test payment can never release real goods. Empty takes both
    AllowedValues: ["", PRODUCTION, SANDBOX]
    ConstraintDescription: must be PRODUCTION, SANDBOX or empty
  AmwalMerchantKey:
    Type: String
    Default: ""
    Description: The merchant key, which starts with prod-amwal- or sandbox-amwal-. Only calls to Amwal need it
    AllowedPattern: '[!-~]{0,200}'
    ConstraintDescription: must be one key without spaces, or empty
  SupportLanguage:
    Type: String
    Default: en
    Description: With ar, each email to support is in Arabic, with the English text below it
    AllowedValues: [en, ar]
    ConstraintDescription: must be en or ar
  SummaryHour:
    Type: String
    Default: "8"
    Description: The hour, Riyadh time, from which support's daily summary is due. Empty or "off" sends none
    AllowedPattern: '(off)?|[01]?[0-9]|2[0-3]'
    ConstraintDescription: must be an hour from 0 to 23, or off
  SummaryReminders:
    Type: String
    Default: weekly
    Description: With weekly, the summary comes on Sundays, and on any day with news or a near deadline. With daily, on every day when something is open
    AllowedValues: [weekly, daily]
    ConstraintDescription: must be weekly or daily
  QuietDays:
    Type: String
    Default: "3"
    Description: After so many days with no delivery, a production stack raises the alarm no-deliveries. "off" raises none
    AllowedPattern: 'off|[1-9][0-9]?'
    ConstraintDescription: must be a whole number from 1 to 99, or off
  AmwalSecretArn:
    Type: String
    Default: ""
    Description: A Secrets Manager secret that holds the merchant's secret key, which can refund money. With it the function checks open orders each day. Empty or "none" and it never calls Amwal
    AllowedPattern: '(none)?|arn:[a-z-]+:secretsmanager:[a-z0-9-]+:[0-9]{12}:secret:[A-Za-z0-9/_+=.@-]+-[A-Za-z0-9]{6}'
    ConstraintDescription: must be the full ARN of one secret, with its six last characters and no wildcard
  PublishChanges:
    Type: String
    Default: "false"
    Description: Whether each change of an order is published to a topic, for the shop's own systems
    AllowedValues: ["true", "false"]
    ConstraintDescription: must be true or false
  SupportDesk:
    Type: String
    Default: "false"
    Description: Whether each email links to a web page, where support can see the order and close its case
    AllowedValues: ["true", "false"]
    ConstraintDescription: must be true or false
  ShopApiKeyHashes:
    Type: String
    Default: ""
    Description: The hash of each key for the shop's API, as `amwalctl shop-key` prints it. Empty or "none" and there is no such API
    AllowedPattern: '(none)?|[0-9a-fA-F]{64}(, ?[0-9a-fA-F]{64})*'
    MaxLength: 330
    ConstraintDescription: must be up to five hashes of 64 hex digits, separated by commas, and never a key itself
  ProtectTable:
    Type: String
    Default: "false"
    Description: Whether the table refuses to be deleted. Turn it on once the stack exists, because a first deployment that fails could not remove such a table
    AllowedValues: ["true", "false"]
    ConstraintDescription: must be true or false
  ArchiveRetentionDays:
    Type: String
    Default: "0"
    Description: How many days the original payloads, which hold customers' personal data, are kept. 0 is for ever
    AllowedPattern: '[0-9]{1,4}'
    ConstraintDescription: must be a whole number from 0 to 9999
  LogRetentionDays:
    Type: Number
    Default: 90
    Description: How many days logs are kept
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653]
    ConstraintDescription: must be a period that CloudWatch Logs offers, such as 30, 90 or 365
  Architecture:
    Type: String
    Default: x86_64
    Description: The function's processor. Leave it as it is, since every `sam build` would need the same value. See docs/guides/engineer/deploying.md
    AllowedValues: [x86_64, arm64]
    ConstraintDescription: must be x86_64 or arm64

Conditions:
  HasOperationsEmail: !Not [!Equals [!Ref OperationsEmail, ""]]
  HasPublicKeys: !Not [!Equals [!Ref AmwalPublicKeys, none]]
  HasApiKeyHashes: !Not [!Equals [!Ref AmwalApiKeyHashes, none]]
  HasChangeFeed: !Equals [!Ref PublishChanges, "true"]
  HasDesk: !Equals [!Ref SupportDesk, "true"]
  HasShopApi: !Not [!Or [!Equals [!Ref ShopApiKeyHashes, ""], !Equals [!Ref ShopApiKeyHashes, none]]]
  HasSummary: !Not [!Equals [!Ref SummaryHour, "off"]]
  HasSilenceAlarm: !Not [!Or [!Equals [!Ref QuietDays, "off"], !Equals [!Ref AmwalEnvironment, SANDBOX]]]
  IsTableProtected: !Equals [!Ref ProtectTable, "true"]
  IsInBahrain: !Equals [!Ref AWS::Region, me-south-1]
  HasSecret: !Not [!Or [!Equals [!Ref AmwalSecretArn, ""], !Equals [!Ref AmwalSecretArn, none]]]

Resources:
  WebhookApi:
    Type: AWS::Serverless::HttpApi
    Properties:
      # A throttled request gets 429, which Amwal never retries, and strangers share the
      # allowance. So it is a thousand times the 60 a minute that Amwal sends at most.
      DefaultRouteSettings:
        ThrottlingRateLimit: 1000
        ThrottlingBurstLimit: 1000
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        Format: >-
          {"request_id":"$context.requestId","time":"$context.requestTime","ip":"$context.identity.sourceIp","route":"$context.routeKey","status":"$context.status","latency_ms":"$context.responseLatency","error":"$context.error.responseType"}

  WebhookFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties:
        Binary: amwal-webhooks
    Properties:
      # A deployment of this file, and not of the built one, zips the whole clone. See samconfig.toml.
      CodeUri: .
      Handler: bootstrap
      Runtime: provided.al2023
      Architectures: [!Ref Architecture]
      MemorySize: 128
      Timeout: 30
      Role: !GetAtt FunctionRole.Arn
      # Only the sweep is invoked asynchronously, and the next minute's takes a failed one's place.
      EventInvokeConfig:
        MaximumRetryAttempts: 0
        MaximumEventAgeInSeconds: 60
      LoggingConfig:
        LogGroup: !Ref FunctionLogs
      Environment:
        Variables:
          TABLE_NAME: !Ref OrdersTable
          ALERT_TOPIC_ARN: !Ref AlertTopic
          OPERATIONS_TOPIC_ARN: !Ref OperationsTopic
          CHANGE_TOPIC_ARN: !If [HasChangeFeed, !Ref ChangeTopic, ""]
          SPOOL_QUEUE_URL: !Ref SpoolQueue
          AMWAL_PUBLIC_KEY: !If [HasPublicKeys, !Ref AmwalPublicKeys, ""]
          AMWAL_API_KEY_SHA256: !If [HasApiKeyHashes, !Ref AmwalApiKeyHashes, ""]
          AMWAL_ENVIRONMENT: !Ref AmwalEnvironment
          AMWAL_MERCHANT_KEY: !Ref AmwalMerchantKey
          AMWAL_SECRET_ID: !If [HasSecret, !Ref AmwalSecretArn, ""]
          SUMMARY_HOUR: !If [HasSummary, !Ref SummaryHour, ""]
          SUMMARY_REMINDERS: !Ref SummaryReminders
          QUIET_DAYS: !If [HasSilenceAlarm, !Ref QuietDays, ""]
          SUPPORT_LANGUAGE: !Ref SupportLanguage
          ARCHIVE_RETENTION_DAYS: !Ref ArchiveRetentionDays
          DESK_URL: !If [HasDesk, !Sub "https://${DeskApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/desk", ""]
          DESK_SECRET_ID: !If [HasDesk, !Ref DeskSecret, ""]
          SHOP_API_KEY_SHA256: !If [HasShopApi, !Ref ShopApiKeyHashes, ""]
          # `sam local invoke --env-vars` sets only the variables that are declared here.
          AWS_ENDPOINT_URL: ""
          AMWAL_BASE_URL: ""
      Events:
        Webhook:
          Type: HttpApi
          Properties:
            ApiId: !Ref WebhookApi
            Method: POST
            Path: /webhooks/amwal
        Sweep:
          Type: Schedule
          Properties:
            Schedule: rate(1 minute)
            RetryPolicy:
              MaximumRetryAttempts: 0
              MaximumEventAgeInSeconds: 60
        Drain:
          Type: SQS
          Properties:
            Queue: !GetAtt SpoolQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            # A backlog must not take the concurrency that live deliveries need.
            ScalingConfig:
              MaximumConcurrency: 2

  # Written out, because SAM's own role would allow every queue and every log group.
  FunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: lambda.amazonaws.com}
            Action: sts:AssumeRole
      Policies:
        # What the function's code calls. A transaction is allowed by the actions inside it.
        - PolicyName: code
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:BatchGetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:UpdateItem]
                Resource: [!GetAtt OrdersTable.Arn]
              - Effect: Allow
                Action: [dynamodb:Query]
                Resource:
                  - !Sub ${OrdersTable.Arn}/index/ref
                  - !Sub ${OrdersTable.Arn}/index/list
                  - !Sub ${OrdersTable.Arn}/index/dispute
                  - !Sub ${OrdersTable.Arn}/index/installment
                  - !Sub ${OrdersTable.Arn}/index/failed_refund
                  - !Sub ${OrdersTable.Arn}/index/pending_refund
              - Effect: Allow
                Action: [sns:Publish]
                Resource: [!Ref AlertTopic, !Ref OperationsTopic]
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt SpoolQueue.Arn]
              - !If
                - HasSecret
                - Effect: Allow
                  Action: [secretsmanager:GetSecretValue]
                  Resource: [!Ref AmwalSecretArn]
                - !Ref AWS::NoValue
              - !If
                - HasChangeFeed
                - Effect: Allow
                  Action: [sns:Publish]
                  Resource: [!Ref ChangeTopic]
                - !Ref AWS::NoValue
              - !If
                - HasDesk
                - Effect: Allow
                  Action: [secretsmanager:GetSecretValue]
                  Resource: [!Ref DeskSecret]
                - !Ref AWS::NoValue
        # What Lambda calls in the function's name.
        - PolicyName: lambda
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: [!GetAtt SpoolQueue.Arn]
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: [!GetAtt FunctionLogs.Arn]

  # The desk has an API of its own, so that a link does not give away the webhook's address.
  # SAM's inline API would name the function, whose DESK_URL names the API: a circle.
  DeskApi:
    Type: AWS::ApiGatewayV2::Api
    Condition: HasDesk
    Properties:
      Name: !Sub ${AWS::StackName}-desk
      ProtocolType: HTTP

  # It has no access log, because a path holds a link.
  DeskStage:
    Type: AWS::ApiGatewayV2::Stage
    Condition: HasDesk
    Properties:
      ApiId: !Ref DeskApi
      StageName: $default
      AutoDeploy: true
      # Low, so that pages cannot take the concurrency that deliveries need.
      DefaultRouteSettings:
        ThrottlingRateLimit: 2
        ThrottlingBurstLimit: 5

  DeskIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Condition: HasDesk
    Properties:
      ApiId: !Ref DeskApi
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt WebhookFunction.Arn
      PayloadFormatVersion: "2.0"

  DeskRouteWithoutLink:
    Type: AWS::ApiGatewayV2::Route
    Condition: HasDesk
    Properties:
      ApiId: !Ref DeskApi
      RouteKey: ANY /desk
      Target: !Sub integrations/${DeskIntegration}

  DeskRoute:
    Type: AWS::ApiGatewayV2::Route
    Condition: HasDesk
    Properties:
      ApiId: !Ref DeskApi
      RouteKey: ANY /desk/{proxy+}
      Target: !Sub integrations/${DeskIntegration}

  DeskPermission:
    Type: AWS::Lambda::Permission
    Condition: HasDesk
    Properties:
      FunctionName: !Ref WebhookFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${DeskApi}/*

  DeskSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasDesk
    Properties:
      Description: Signs the desk's links. Changing it ends every link
      GenerateSecretString:
        PasswordLength: 64
        ExcludePunctuation: true

  # The shop has an API of its own, so that its errors and its throttle are never the webhook's.
  ShopApi:
    Type: AWS::ApiGatewayV2::Api
    Condition: HasShopApi
    Properties:
      Name: !Sub ${AWS::StackName}-shop
      ProtocolType: HTTP

  ShopStage:
    Type: AWS::ApiGatewayV2::Stage
    Condition: HasShopApi
    Properties:
      ApiId: !Ref ShopApi
      StageName: $default
      AutoDeploy: true
      # Low, so that the shop cannot take the concurrency that deliveries need.
      DefaultRouteSettings:
        ThrottlingRateLimit: 10
        ThrottlingBurstLimit: 10

  ShopIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Condition: HasShopApi
    Properties:
      ApiId: !Ref ShopApi
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt WebhookFunction.Arn
      PayloadFormatVersion: "2.0"

  ShopRoute:
    Type: AWS::ApiGatewayV2::Route
    Condition: HasShopApi
    Properties:
      ApiId: !Ref ShopApi
      RouteKey: ANY /shop/v1/{proxy+}
      Target: !Sub integrations/${ShopIntegration}

  ShopPermission:
    Type: AWS::Lambda::Permission
    Condition: HasShopApi
    Properties:
      FunctionName: !Ref WebhookFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${ShopApi}/*

  ShopErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasShopApi
    Properties:
      AlarmName: !Sub ${AWS::StackName}/shop-errors
      AlarmDescription: The shop's API answered 5xx, so parcels wait. This alarm is not about deliveries. See shop-errors in docs/guides/engineer/runbook.md.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref ShopApi}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  OrdersTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      DeletionProtectionEnabled: !If [IsTableProtected, true, false]
      PointInTimeRecoverySpecification:
        PointInTimeRecoveryEnabled: true
      TimeToLiveSpecification:
        AttributeName: expires_at
        Enabled: true
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: ref_pk, AttributeType: S}
        - {AttributeName: ref_sk, AttributeType: S}
        - {AttributeName: list_pk, AttributeType: S}
        - {AttributeName: list_sk, AttributeType: S}
        - {AttributeName: dispute_pk, AttributeType: S}
        - {AttributeName: dispute_sk, AttributeType: S}
        - {AttributeName: installment_pk, AttributeType: S}
        - {AttributeName: installment_sk, AttributeType: S}
        - {AttributeName: refund_pk, AttributeType: S}
        - {AttributeName: refund_sk, AttributeType: S}
        - {AttributeName: failed_refund_pk, AttributeType: S}
        - {AttributeName: failed_refund_sk, AttributeType: S}
        - {AttributeName: pending_refund_pk, AttributeType: S}
        - {AttributeName: pending_refund_sk, AttributeType: S}
      GlobalSecondaryIndexes:
        - IndexName: ref
          KeySchema: [{AttributeName: ref_pk, KeyType: HASH}, {AttributeName: ref_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: list
          KeySchema: [{AttributeName: list_pk, KeyType: HASH}, {AttributeName: list_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: dispute
          KeySchema: [{AttributeName: dispute_pk, KeyType: HASH}, {AttributeName: dispute_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: installment
          KeySchema: [{AttributeName: installment_pk, KeyType: HASH}, {AttributeName: installment_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: refund
          KeySchema: [{AttributeName: refund_pk, KeyType: HASH}, {AttributeName: refund_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: failed_refund
          KeySchema: [{AttributeName: failed_refund_pk, KeyType: HASH}, {AttributeName: failed_refund_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: pending_refund
          KeySchema: [{AttributeName: pending_refund_pk, KeyType: HASH}, {AttributeName: pending_refund_sk, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}

  SpoolQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      # The largest body, in base64, is 342 KiB.
      MaximumMessageSize: 1048576
      MessageRetentionPeriod: 1209600
      # Six times the function's timeout, as AWS advises. A thousand tries then last 50 hours.
      VisibilityTimeout: 180
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt DeadLetterQueue.Arn
        maxReceiveCount: 1000

  DeadLetterQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MaximumMessageSize: 1048576
      MessageRetentionPeriod: 1209600

  AlertTopic:
    Type: AWS::SNS::Topic
    Properties:
      DisplayName: Amwal payments

  ChangeTopic:
    Type: AWS::SNS::Topic
    Condition: HasChangeFeed

  SupportSubscription:
    Type: AWS::SNS::Subscription
    Properties:
      TopicArn: !Ref AlertTopic
      Protocol: email
      Endpoint: !Ref SupportEmail

  # Not encrypted with alias/aws/sns: CloudWatch cannot use that key, and no alarm would arrive.
  OperationsTopic:
    Type: AWS::SNS::Topic
    Properties:
      DisplayName: Amwal webhook alarms

  OperationsSubscription:
    Type: AWS::SNS::Subscription
    Properties:
      TopicArn: !Ref OperationsTopic
      Protocol: email
      Endpoint: !If [HasOperationsEmail, !Ref OperationsEmail, !Ref SupportEmail]

  OperationsTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Properties:
      Topics: [!Ref OperationsTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: cloudwatch.amazonaws.com}
            Action: sns:Publish
            Resource: !Ref OperationsTopic
            Condition:
              ArnLike:
                aws:SourceArn: !Sub arn:${AWS::Partition}:cloudwatch:${AWS::Region}:${AWS::AccountId}:alarm:${AWS::StackName}/*

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  # A name under /aws/vendedlogs/ would be better, but renaming a log group deletes its logs.
  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  # The gateway's own 4xx metric cannot tell a 429 from a stranger's 401.
  ThrottledFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref AccessLogs
      FilterPattern: '{ $.status = "429" }'
      MetricTransformations:
        - MetricNamespace: !Sub AmwalWebhooks/${AWS::StackName}
          MetricName: Throttled
          MetricValue: "1"

  ServerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/server-errors
      AlarmDescription: Amwal got a 5xx, and gives up after about a minute. See server-errors in docs/guides/engineer/runbook.md.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref WebhookApi}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  FunctionErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/function-errors
      AlarmDescription: The function failed to start, crashed, timed out or could not sweep. See function-errors in docs/guides/engineer/runbook.md.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  ThrottledAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/throttled
      AlarmDescription: The gateway answered 429, which Amwal never retries. See throttled in docs/guides/engineer/runbook.md.
      Namespace: !Sub AmwalWebhooks/${AWS::StackName}
      MetricName: Throttled
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  WrongApiKeyAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/wrong-api-key
      AlarmDescription: A signed request had the wrong API key. If it was Amwal's, deliveries are being lost. See wrong-api-key in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: WrongApiKey
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  BadSignatureAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/bad-signature
      AlarmDescription: A signature failed under the right API key, and the delivery is in quarantine. See bad-signature in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: BadSignature
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  RefusedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/refused
      AlarmDescription: A delivery from Amwal was refused, or is of an unknown type. See refused in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: Refused
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  NotUnderstoodAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/not-understood
      AlarmDescription: Part of a signed delivery was not understood. See not-understood in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: NotUnderstood
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  AlertUnsentAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/alert-unsent
      AlarmDescription: An alert or a change is still unsent after 10 minutes, or the sweep has stopped. See alert-unsent in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: OldestUnsentAlertSeconds
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 600
      TreatMissingData: breaching
      # A new stack has no data until its first sweep, and missing data is what raises this alarm.
      # cfn-lint has no schema for Bahrain, and a property that a region lacks fails the deployment.
      WarmUpConfiguration: !If [IsInBahrain, !Ref AWS::NoValue, {WarmUpPeriodDurationInMinutes: 15}]
      AlarmActions: [!Ref OperationsTopic]

  UnsendableAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/unsendable
      AlarmDescription: An item of the outbox cannot be read. The function has sent this topic its key. See unsendable in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: Unsendable
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  # Two hours out of 26: a round that is stuck for hours, or that checks nothing two days running.
  RoundFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/round-failed
      AlarmDescription: The day's round keeps failing, so lost deliveries are not found and support gets no summary. See round-failed in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: RoundFailed
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Sum
      Period: 3600
      EvaluationPeriods: 26
      DatapointsToAlarm: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  NoDeliveriesAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasSilenceAlarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/no-deliveries
      AlarmDescription: No delivery from Amwal has been accepted for days. If the shop has had sales, webhooks are being lost. See no-deliveries in docs/guides/engineer/runbook.md.
      Namespace: AmwalWebhooks
      MetricName: DaysWithoutDelivery
      Dimensions: [{Name: Function, Value: !Ref WebhookFunction}]
      Statistic: Maximum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: !Ref QuietDays
      # The sweep reports nothing before the first delivery.
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  EmailFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/email-failed
      AlarmDescription: SNS could not deliver an alert. After a bounce it stops emailing that address for seven days. See email-failed in docs/guides/engineer/runbook.md.
      Namespace: AWS/SNS
      MetricName: NumberOfNotificationsFailed
      Dimensions: [{Name: TopicName, Value: !GetAtt AlertTopic.TopicName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  FeedFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasChangeFeed
    Properties:
      AlarmName: !Sub ${AWS::StackName}/feed-failed
      AlarmDescription: SNS could not deliver a change to a subscriber, and has dropped it. See feed-failed in docs/guides/engineer/runbook.md.
      Namespace: AWS/SNS
      MetricName: NumberOfNotificationsFailed
      Dimensions: [{Name: TopicName, Value: !GetAtt ChangeTopic.TopicName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  # By depth, because SQS leaves a message that keeps failing out of its age metric.
  SpoolStuckAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/spool-stuck
      AlarmDescription: The spool has held deliveries for 15 minutes. See spool-stuck in docs/guides/engineer/runbook.md.
      Metrics:
        - {Id: held, Expression: visible + taken}
        - Id: visible
          ReturnData: false
          MetricStat:
            Period: 300
            Stat: Maximum
            Metric:
              Namespace: AWS/SQS
              MetricName: ApproximateNumberOfMessagesVisible
              Dimensions: [{Name: QueueName, Value: !GetAtt SpoolQueue.QueueName}]
        - Id: taken
          ReturnData: false
          MetricStat:
            Period: 300
            Stat: Maximum
            Metric:
              Namespace: AWS/SQS
              MetricName: ApproximateNumberOfMessagesNotVisible
              Dimensions: [{Name: QueueName, Value: !GetAtt SpoolQueue.QueueName}]
      EvaluationPeriods: 3
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${AWS::StackName}/dead-letters
      AlarmDescription: The spool gave up on a delivery, which is lost unless it is redriven. See dead-letters in docs/guides/engineer/runbook.md.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt DeadLetterQueue.QueueName}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref OperationsTopic]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardName: !Sub ${AWS::StackName}-${AWS::Region}
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "width": 12, "height": 6, "properties": {
            "title": "Deliveries and alerts", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AmwalWebhooks", "Accepted", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "Queued", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "Unmatched", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "AlertsSent", "Function", "${WebhookFunction}"]]}},
          {"type": "metric", "width": 12, "height": 6, "properties": {
            "title": "Trouble", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AmwalWebhooks", "WrongApiKey", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "BadSignature", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "Refused", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "NotUnderstood", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "Unsendable", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "RoundFailed", "Function", "${WebhookFunction}"],
              ["AmwalWebhooks", "DaysWithoutDelivery", "Function", "${WebhookFunction}", {"stat": "Maximum"}],
              ["AWS/ApiGateway", "5xx", "ApiId", "${WebhookApi}"],
              ["AmwalWebhooks/${AWS::StackName}", "Throttled"]]}},
          {"type": "metric", "width": 12, "height": 6, "properties": {
            "title": "Oldest unsent alert", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
              ["AmwalWebhooks", "OldestUnsentAlertSeconds", "Function", "${WebhookFunction}"]]}},
          {"type": "metric", "width": 12, "height": 6, "properties": {
            "title": "Spool", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${SpoolQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesNotVisible", "QueueName", "${SpoolQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DeadLetterQueue.QueueName}"]]}}
        ]}

Outputs:
  WebhookUrl:
    Description: The URL to register with Amwal
    Value: !Sub https://${WebhookApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/webhooks/amwal
  TableName:
    Description: The table of orders, payloads and alerts
    Value: !Ref OrdersTable
  AlertTopicArn:
    Description: The topic of support's alerts
    Value: !Ref AlertTopic
  ChangeTopicArn:
    Condition: HasChangeFeed
    Description: The topic of the change feed
    Value: !Ref ChangeTopic
  DeskUrl:
    Condition: HasDesk
    Description: The desk's address. It opens only with a link from an email or from `amwalctl link`
    Value: !Sub https://${DeskApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/desk
  DeskSecretArn:
    Condition: HasDesk
    Description: The secret that signs the desk's links
    Value: !Ref DeskSecret
  ShopApiUrl:
    Condition: HasShopApi
    Description: The address of the shop's API
    Value: !Sub https://${ShopApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/shop/v1
  OperationsTopicArn:
    Description: The topic of alarms
    Value: !Ref OperationsTopic
  FunctionName:
    Description: The function
    Value: !Ref WebhookFunction
  FunctionLogGroup:
    Description: The function's log
    Value: !Ref FunctionLogs
  SpoolQueueUrl:
    Description: The queue that holds deliveries while DynamoDB is down
    Value: !Ref SpoolQueue
  DeadLetterQueueUrl:
    Description: The queue of deliveries that the spool gave up on
    Value: !Ref DeadLetterQueue
