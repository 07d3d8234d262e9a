import json
from datetime import datetime

from rig.local import eventually
from rig.phones import HURRIED_LINE, code_of
from rig.stack import MAIL_FROM


def outcomes(case):
    return [(step["operator"], step["outcome"]) for step in case["steps"]]


def test_a_text_that_nobody_takes_escalates_to_the_owner(stack, customer, primary, secondary):
    words = "My basement is flooding"
    customer.text(words, to=HURRIED_LINE)
    first, second = primary.receives(words), secondary.receives(words)
    (email,) = eventually(lambda: stack.emails(words), "the owner's email")

    assert code_of(first) == code_of(second)
    waited = datetime.fromisoformat(second["created_at"]) - datetime.fromisoformat(first["created_at"])
    assert 2 < waited.total_seconds() < 15
    queued = [json.loads(call.body) for call in stack.calls("worker") if call.service == "sqs"]
    assert any(0 < entry["DelaySeconds"] <= 5 for batch in queued for entry in batch["Entries"])
    assert (email["Source"], email["To"]) == (MAIL_FROM, ["owner@example.com"])
    case = stack.case(code_of(first))
    assert case["state"] == "unanswered"
    assert outcomes(case) == [("primary", "timed_out"), ("secondary", "timed_out")]
    assert customer.inbox() == []


def test_a_failed_receipt_moves_the_chain_on_at_once(stack, customer, primary, secondary):
    primary.behave(fail=30005, times=1)
    customer.text("Do you take old fridges?")
    code = code_of(secondary.receives("old fridges"))
    assert outcomes(stack.case(code)) == [("primary", "failed"), ("secondary", "waiting")]


def test_ok_takes_the_case_and_the_commands_show_it(stack, customer, primary, secondary):
    words = "Is Tuesday free for a pickup?"
    customer.text(words)
    code = code_of(primary.receives(words))
    primary.text(f"OK {code}")
    eventually(lambda: stack.case(code)["state"] == "taken", "the case to be taken")

    taken = json.loads(stack.baton("case", "list", "--state", "taken", "--json"))["items"]
    assert (code, "primary", customer.number) in [
        (it["code"], it["operator"], it["customer"]) for it in taken
    ]
    assert code in stack.baton("case", "list")
    assert words in stack.baton("case", "show", code)
    assert secondary.inbox(words) == []
