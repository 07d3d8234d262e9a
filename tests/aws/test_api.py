import json
import queue
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from rig.local import eventually, fetch
from rig.phones import code_of


@pytest.fixture
def endpoint():
    """A URL, and a queue of the events that are posted to it."""
    events = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            events.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/events", events
        server.shutdown()


def job_for(customer, service):
    return {
        "customer": {"name": "Customer", "phone": customer.number},
        "service": service,
        "address": "1 Main St",
    }


def page_of(job):
    with fetch(job["tracking_url"]) as response:
        assert (response.status, response.headers.get_content_type()) == (200, "text/html")
        return response.read().decode()


def test_a_repeated_send_goes_out_once_and_is_delivered(api, customer):
    text = {"channel_id": "sms", "to_identifier": customer.number, "body": "Your bin comes tomorrow"}
    first, repeat = (api("POST", "/v1/messages", text, {"Idempotency-Key": "bin-1"}) for _ in range(2))

    assert repeat["id"] == first["id"]
    eventually(lambda: api("GET", f"/v1/messages/{first['id']}")["status"] == "delivered", "the receipt")
    assert [(it["sid"], it["body"]) for it in customer.inbox()] == [(first["outbound_sid"], text["body"])]


def test_a_job_is_offered_and_its_page_follows_it(stack, api, customer, primary):
    job = api("POST", "/v1/jobs", job_for(customer, "Hot tub removal") | {"notify_customer": True})
    assert "<h1>Hot tub removal</h1>" in page_of(job)
    customer.receives(job["tracking_url"])

    api("POST", f"/v1/jobs/{job['id']}/dispatch")
    primary.text(f"GO {code_of(primary.receives('Hot tub removal'))}")
    customer.receives("is under way")
    api("POST", f"/v1/jobs/{job['id']}/waypoints", {"latitude": 38.8977, "longitude": -77.0365})

    page = page_of(job)
    assert 'class="status in_progress"' in page
    assert "38.89770,-77.03650" in page
    assert api("PATCH", f"/v1/jobs/{job['id']}", {"status": "completed"})["operator"] == "primary"
    with fetch(f"{stack.url}/track?token={'0' * 32}") as response:
        assert response.status == 404


def test_an_event_reaches_its_webhook_through_the_slow_queue(stack, api, customer, endpoint):
    url, events = endpoint
    webhook = api("POST", "/v1/webhooks", {"url": url, "events": ["job.created"]})
    job = api("POST", "/v1/jobs", job_for(customer, "Shed removal"))

    event = events.get(timeout=30)
    assert (event["type"], event["data"]["id"]) == ("job.created", job["id"])
    deliveries = f"/v1/webhooks/{webhook['id']}/deliveries"
    (delivery,) = eventually(
        lambda: [it for it in api("GET", deliveries)["items"] if it["attempts"]], "its log"
    )
    assert [it["status"] for it in delivery["attempts"]] == [204]
    wakes = [
        it.body for it in stack.calls("worker") if it.service == "sqs" and delivery["id"].encode() in it.body
    ]
    assert {json.loads(it)["QueueUrl"] for it in wakes} == {stack.output("SlowQueueUrl")}
    api("DELETE", f"/v1/webhooks/{webhook['id']}")
