// The webhook as one would write it in Node: check the signature, store the text, enqueue it.

import { DynamoDBClient, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
// The package's index would bring in the whole REST client.
import { validateRequest } from "twilio/lib/webhooks/webhooks.js";

const { BATON_PUBLIC_URL, BATON_QUEUE_URL, BATON_SECRET_ID, BATON_STATE_TABLE } = process.env;
const dynamodb = new DynamoDBClient();
const sqs = new SQSClient();
const token = new SecretsManagerClient()
  .send(new GetSecretValueCommand({ SecretId: BATON_SECRET_ID }))
  .then((secret) => JSON.parse(secret.SecretString).TWILIO_AUTH_TOKEN);

export async function handle(event) {
  const body = Buffer.from(event.body, event.isBase64Encoded ? "base64" : "utf8").toString();
  const form = Object.fromEntries(new URLSearchParams(body));
  const signature = event.headers["x-twilio-signature"] ?? "";
  if (!validateRequest(await token, signature, BATON_PUBLIC_URL + event.rawPath, form)) {
    return { statusCode: 403 };
  }
  const Item = {
    pk: { S: form.MessageSid },
    sk: { S: "in" },
    from: { S: form.From },
    to: { S: form.To },
    body: { S: form.Body },
    received_at: { N: String(Date.now()) },
  };
  try {
    const ConditionExpression = "attribute_not_exists(pk)";
    await dynamodb.send(new PutItemCommand({ TableName: BATON_STATE_TABLE, Item, ConditionExpression }));
  } catch (error) {
    if (error.name !== "ConditionalCheckFailedException") throw error;
  }
  await sqs.send(new SendMessageCommand({ QueueUrl: BATON_QUEUE_URL, MessageBody: form.MessageSid }));
  console.log(JSON.stringify({ message: "text accepted", sid: form.MessageSid }));
  return { statusCode: 200, headers: { "content-type": "text/xml" }, body: "<Response/>" };
}
