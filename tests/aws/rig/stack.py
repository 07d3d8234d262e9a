"""The real template, deployed to MiniStack."""

import functools
import json
import re
import time
import tomllib

import sample_events

from rig import ROOT, iam, local
from rig.project import json_lines, output_of

NAME = "baton-staging"
MAIL_FROM = "baton@example.com"
CREDENTIALS = {"TWILIO_ACCOUNT_SID": sample_events.ACCOUNT_SID, "TWILIO_AUTH_TOKEN": sample_events.AUTH_TOKEN}


class Stack:
    def __init__(self, project, aws_url, recorder, simulator):
        self.project, self.aws_url, self.recorder, self.simulator = project, aws_url, recorder, simulator
        self.aws = functools.cache(lambda service: local.client(service, aws_url))
        self.settings = project.folder / "baton.toml"

    def deploy(self, model_url):
        """Twice, since MiniStack's URL for the API holds its id. Only the first has credentials."""
        parameters = {
            "TwilioApiBaseUrl": self.simulator.url,
            "MailFrom": MAIL_FROM,
            "CreateMailIdentity": "true",
            "AlarmEmail": "alarms@example.com",
        }
        deploy = functools.partial(self.project.deploy, self.aws_url)
        self.first_output = output_of(deploy(ROOT / "events/baton.toml", parameters, **CREDENTIALS))
        self.url = f"{self.aws_url}/_aws/execute-api/{self.resource('HttpApi')}/$default"
        settings = (ROOT / "tests/aws/baton.toml").read_text()
        self.settings.write_text(settings.replace("http://127.0.0.1:9/v1", model_url))
        output = output_of(deploy(self.settings, parameters | {"PublicUrl": self.url}))

        for line, webhook in re.findall(r"^  (\+\d+)  (http\S+)$", output, re.MULTILINE):
            self.simulator.connect(line, webhook)
        # What the owner does by following the links in SES's emails.
        for address in (MAIL_FROM, "owner@example.com", "secondary@example.com"):
            self.aws("ses").verify_email_identity(EmailAddress=address)
        self.policies = {function: self.watch(function) for function in self.project.functions}
        self.recorder.calls.clear()

    def watch(self, function):
        """Has the function name itself to the recorder, and returns its role's statements."""
        role = self.set_variables(function, AWS_SDK_UA_APP_ID=function)["Role"]
        return iam.statements_of(self.aws("iam"), role.rpartition("/")[2])

    def restart(self, function):
        self.set_variables(function, RESTARTED_AT=str(time.time()))

    def set_variables(self, function, **more):
        functions, name = self.aws("lambda"), {"FunctionName": self.resource(f"{function.title()}Function")}
        variables = functions.get_function_configuration(**name)["Environment"]["Variables"] | more
        return functions.update_function_configuration(**name, Environment={"Variables": variables})

    def resource(self, logical_id):
        resources = self.aws("cloudformation").describe_stack_resources(StackName=NAME)["StackResources"]
        return next(it["PhysicalResourceId"] for it in resources if it["LogicalResourceId"] == logical_id)

    def output(self, key):
        (stack,) = self.aws("cloudformation").describe_stacks(StackName=NAME)["Stacks"]
        return next(it["OutputValue"] for it in stack["Outputs"] if it["OutputKey"] == key)

    def run(self, *arguments):
        return self.project.run([self.project.baton, *arguments, "--stack", NAME], self.aws_url)

    def baton(self, *arguments):
        return output_of(self.run(*arguments))

    def invite(self, address, *flags):
        """Returns the link."""
        self.aws("ses").verify_email_identity(EmailAddress=address)
        return self.baton("user", "invite", address, *flags).strip()

    def stored_settings(self):
        return tomllib.loads(self.baton("config", "pull"))

    def case(self, code):
        return json.loads(self.baton("case", "show", code, "--json"))

    def calls(self, function):
        return [call for call in self.recorder.calls if call.function == function]

    def log_lines(self, function):
        pages = self.aws("logs").get_paginator("filter_log_events")
        events = pages.paginate(logGroupName=f"/baton/{NAME}/{function}").build_full_result()["events"]
        return [event["message"] for event in events]

    def logs(self, function):
        return json_lines(self.log_lines(function))

    def emails(self, words):
        accounts = local.fetch_json(f"{self.aws_url}/_ministack/ses/messages")["messages"]
        return [email for emails in accounts.values() for email in emails if words in email["BodyText"]]
