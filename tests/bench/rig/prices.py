"""Turns what was counted into dollars: us-east-1, on demand, x86-64, with no free tier."""

from collections import Counter

from . import template
from .stack import Stack, in_sequence

MILLION, GIGABYTE = 1e6, 2**30
STORED_MONTHS = 3
ALARM = 0.10
CUSTOM_METRIC = 0.30
SECRET = 0.40
QUEUE_REQUEST = 0.40 / MILLION
SCHEDULED_RUN = 1.00 / MILLION
WRITE_UNIT = 0.625 / MILLION
UNIT_PRICES = {
    "HTTP API requests": 1.00 / MILLION,
    "Lambda requests": 0.20 / MILLION,
    "Lambda GB-seconds": 0.0000166667,
    "DynamoDB write units, in transactions": WRITE_UNIT,
    "DynamoDB write units, single": WRITE_UNIT,
    "DynamoDB write units, `due` index": WRITE_UNIT,
    "DynamoDB write units, `list` index": WRITE_UNIT,
    "DynamoDB read units": 0.125 / MILLION,
    "DynamoDB bytes, kept 90 days": 0.25 * STORED_MONTHS / GIGABYTE,
    "DynamoDB bytes, point-in-time recovery": 0.20 * STORED_MONTHS / GIGABYTE,
    "SQS requests": QUEUE_REQUEST,
    "Secrets Manager calls": 0.05 / 10_000,
    "Log bytes, kept 30 days": (0.50 + 0.03) / GIGABYTE,
}
METERED_AS = {
    "transactional write": ["DynamoDB write units, in transactions"],
    "plain write": ["DynamoDB write units, single"],
    "due index write": ["DynamoDB write units, `due` index"],
    "list index write": ["DynamoDB write units, `list` index"],
    "read": ["DynamoDB read units"],
    "stored byte": ["DynamoDB bytes, kept 90 days", "DynamoDB bytes, point-in-time recovery"],
}

# Assumptions, since loopback cannot show them.
SECONDS_WAITED = {
    "Twilio": 0.250,
    "TransactWriteItems": 0.020,
    "SendMessageBatch": 0.015,
    "GetSecretValue": 0.030,
}
SECONDS_WAITED_OTHERWISE = 0.005
PLATFORM_LOG_BYTES = 350
BYTES_PER_LOG_LINE = 26


def dollars(usage):
    return sum(UNIT_PRICES[name] * amount for name, amount in usage.items())


class MeteredStack(Stack):
    """Counts what each invocation would be billed for."""

    def __init__(self, bench):
        super().__init__(bench)
        self.delay, self.usage = 0.005, Counter()
        self.take_usage()

    def take_usage(self):
        """What has been used since the last time: in all, and DynamoDB's part by kind of item."""
        usage, by_kind, self.usage = self.usage, {}, Counter()
        for (what, kind), amount in self.dynamo.meter.items():
            for name in METERED_AS[what]:
                usage[name] += amount
                by_kind.setdefault(kind, Counter())[name] += amount
        self.dynamo.meter.clear()
        return usage, by_kind

    def cool(self):
        """Has the next invocations start new processes, with nothing cached."""
        self.running.clear()

    def invoke(self, name, event):
        function, usage = self.function(name), self.usage
        self.calls.clear()
        cpu, logged = function.cpu_seconds(), function.log.stat().st_size
        answer = function.invoke(event)
        seconds = (function.cpu_seconds() - cpu) / template.processor_share(name)
        seconds += sum(
            SECONDS_WAITED.get(call.name, SECONDS_WAITED_OTHERWISE) for call in in_sequence(self.calls)
        )
        log, calls = function.log.read_bytes()[logged:], Counter(call.name for call in self.calls)
        usage["HTTP API requests"] += "rawPath" in event
        usage["Lambda requests"] += 1
        usage["Lambda GB-seconds"] += seconds * template.function(name)["MemorySize"] / 1024
        # Each wake is received and deleted on its own, as on a quiet queue.
        usage["SQS requests"] += calls["SendMessageBatch"] + calls["SendMessage"] + 2 * ("Records" in event)
        usage["Secrets Manager calls"] += calls["GetSecretValue"]
        usage["Log bytes, kept 30 days"] += (
            len(log) + BYTES_PER_LOG_LINE * log.count(b"\n") + PLATFORM_LOG_BYTES
        )
        return answer
