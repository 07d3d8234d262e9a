"""The webhook as one would write it in Python: check the signature, store the text, enqueue it."""

import base64
import contextlib
import json
import os
import time
from urllib.parse import parse_qsl

import boto3
from twilio.request_validator import RequestValidator

dynamodb = boto3.client("dynamodb")
sqs = boto3.client("sqs")
secret = boto3.client("secretsmanager").get_secret_value(SecretId=os.environ["BATON_SECRET_ID"])
validator = RequestValidator(json.loads(secret["SecretString"])["TWILIO_AUTH_TOKEN"])


def handle(event, _context):
    body = base64.b64decode(event["body"]).decode() if event["isBase64Encoded"] else event["body"]
    form = dict(parse_qsl(body, keep_blank_values=True))
    url = os.environ["BATON_PUBLIC_URL"] + event["rawPath"]
    if not validator.validate(url, form, event["headers"].get("x-twilio-signature", "")):
        return {"statusCode": 403}
    item = {
        "pk": {"S": form["MessageSid"]},
        "sk": {"S": "in"},
        "from": {"S": form["From"]},
        "to": {"S": form["To"]},
        "body": {"S": form["Body"]},
        "received_at": {"N": str(int(time.time() * 1000))},
    }
    with contextlib.suppress(dynamodb.exceptions.ConditionalCheckFailedException):
        dynamodb.put_item(
            TableName=os.environ["BATON_STATE_TABLE"],
            Item=item,
            ConditionExpression="attribute_not_exists(pk)",
        )
    sqs.send_message(QueueUrl=os.environ["BATON_QUEUE_URL"], MessageBody=form["MessageSid"])
    print(json.dumps({"message": "text accepted", "sid": form["MessageSid"]}))
    return {"statusCode": 200, "headers": {"content-type": "text/xml"}, "body": "<Response/>"}
