import pytest
from rig.local import fetch


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/webhook/sms", 403, "signature"),
        ("/webhook/nowhere", 404, "no such channel"),
        ("/status/sms", 403, "signature"),
        ("/status/sms/msg_1/1", 403, "signature"),
        ("/iam/v1/cases", 403, "Forbidden"),
    ],
)
def test_an_unsigned_request_is_refused(stack, path, status, words):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    with fetch(stack.url + path, "POST", b"Body=hello", form) as response:
        assert response.status == status
        assert words in response.read().decode()
