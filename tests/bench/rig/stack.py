"""A deployment on loopback: one stand-in for AWS over TLS, one for Twilio, and Baton's functions."""

import hashlib
import json
import threading
import time
import uuid
from contextlib import ExitStack
from typing import NamedTuple

from . import SETTINGS, carrier, processes, tls, wire
from .dynamo import Dynamo, Refused
from .runtime import Function, http_event, queue_event

BINARIES = {
    "webhook": "baton-webhook",
    "status": "baton-status",
    "worker": "baton-worker",
    "digest": "baton-digest-function",
}


class Call(NamedTuple):
    start: float
    end: float
    name: str


def in_sequence(calls):
    """The longest run of calls of which each began after the one before it was answered."""
    run = []
    for call in sorted(calls, key=lambda call: call.end):
        if not run or call.start >= run[-1].end:
            run.append(call)
    return run


class Stack(ExitStack):
    def __init__(self, bench):
        super().__init__()
        self.bench, self.dynamo, self.carrier = bench, Dynamo(), carrier.Carrier()
        self.state = self.dynamo.tables["state"]
        self.calls, self.wakes, self.delayed_wakes, self.running = [], [], [], {}
        # Seconds for which each answer is held, so that calls made side by side are seen to overlap.
        self.delay = 0
        self.secret, self.lock = "{}", threading.Lock()
        context, trust = tls.issue(bench.folder)
        aws, twilio = wire.Server(self._answer_aws, context), wire.Server(self._answer_twilio)
        self.callback(aws.close)
        self.callback(twilio.close)
        names = [
            ("BATON_STATE_TABLE", "StateTable", "state"),
            ("BATON_DIRECTORY_TABLE", "DirectoryTable", "directory"),
            ("BATON_QUEUE_URL", "QueueUrl", f"{aws.url}/000000000000/wakes"),
            ("BATON_SLOW_QUEUE_URL", "SlowQueueUrl", f"{aws.url}/000000000000/slow-wakes"),
            ("BATON_SECRET_ID", "SecretId", "credentials"),
            ("BATON_MEDIA_BUCKET", "MediaBucket", "media"),
            ("BATON_PUBLIC_URL", "PublicUrl", carrier.PUBLIC_URL),
            ("TWILIO_API_BASE_URL", "TwilioApiBaseUrl", twilio.url),
        ]
        self.outputs = {output: value for _, output, value in names}
        variables = {variable: value for variable, _, value in names}
        self.variables = processes.environment(
            AWS_ENDPOINT_URL=aws.url, BATON_STACK="baton-production", **variables, **trust
        )
        push = [bench.binaries / "baton", "config", "push", SETTINGS, "--stack", "baton-production"]
        processes.run(push, bench.folder / "push.log", self.variables)
        self.wakes.clear()
        self.delayed_wakes.clear()

    def start(self, command, **variables):
        return Function(command, self.variables | variables, self.bench.folder / f"{uuid.uuid4()}.log")

    def start_baton(self, name):
        return self.start([self.bench.binaries / BINARIES[name]])

    def function(self, name):
        """One of Baton's functions, which stays warm."""
        if name not in self.running:
            self.running[name] = self.enter_context(self.start_baton(name))
        return self.running[name]

    def invoke(self, name, event):
        return self.function(name).invoke(event)

    def post(self, hook):
        """Takes a request from Twilio, and works on what it queues, one wake to an invocation."""
        self.invoke(hook.path.split("/")[1], http_event(hook))
        for _ in range(100):
            if not self.wakes:
                return
            self.invoke("worker", queue_event(self.wakes.pop(0)))
        raise RuntimeError("the queue does not empty")

    def _answer_twilio(self, request):
        start = time.perf_counter()
        return self._hold("Twilio", start, self.carrier.answer(request))

    def _answer_aws(self, request):
        start, name = time.perf_counter(), request.headers.get("x-amz-target", "").split(".")[-1]
        if not name:
            return self._describe_stacks(request)
        with self.lock:
            try:
                status, body = 200, self._call(name, json.loads(request.body))
            except Refused as refusal:
                status, body = 400, json.dumps(refusal.args[0])
        return self._hold(
            name, start, (status, {"Content-Type": "application/x-amz-json-1.0"}, body.encode())
        )

    def _hold(self, name, start, answer):
        if self.delay:
            time.sleep(self.delay)
        self.calls.append(Call(start, time.perf_counter(), name))
        return answer

    def _call(self, name, request):
        match name:
            case "GetSecretValue":
                return json.dumps({"SecretString": self.secret})
            case "PutSecretValue":
                self.secret = request["SecretString"]
                return "{}"
            case "SendMessage":
                return json.dumps(self._enqueue(request))
            case "SendMessageBatch":
                sent = [{"Id": entry["Id"], **self._enqueue(entry)} for entry in request["Entries"]]
                return json.dumps({"Successful": sent, "Failed": []})
        return getattr(self.dynamo, name)(request)

    def _enqueue(self, message):
        body = message["MessageBody"]
        (self.delayed_wakes if message.get("DelaySeconds") else self.wakes).append(body)
        return {"MessageId": str(uuid.uuid4()), "MD5OfMessageBody": hashlib.md5(body.encode()).hexdigest()}

    def _describe_stacks(self, request):
        assert b"Action=DescribeStacks" in request.body, request.body[:100]
        outputs = "".join(
            f"<member><OutputKey>{name}</OutputKey><OutputValue>{value}</OutputValue></member>"
            for name, value in self.outputs.items()
        )
        stacks = f"<Stacks><member><Outputs>{outputs}</Outputs></member></Stacks>"
        result = f"<DescribeStacksResult>{stacks}</DescribeStacksResult>"
        return 200, {}, f"<DescribeStacksResponse>{result}</DescribeStacksResponse>".encode()
