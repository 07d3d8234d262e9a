"""A stand-in for a model behind OpenAI's API. tests/clients checks the calls against the spec."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Answer(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.server.requests.append((self.headers.get("Authorization"), body))
        self.server.may_answer.wait()
        message = {"role": "assistant", "content": None} | self.server.message
        reason = "tool_calls" if "tool_calls" in message else "stop"
        answer = json.dumps({"choices": [{"index": 0, "finish_reason": reason, "message": message}]}).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, *_):
        pass


class Model(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answer)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.requests, self.message = [], {}
        self.may_answer = threading.Event()
        self.may_answer.set()

    def says(self, text):
        self.message = {"content": text}

    def hands_over(self):
        function = {"name": "hand_over", "arguments": json.dumps({"reason": "It needs a person"})}
        self.message = {"tool_calls": [{"id": "call_1", "type": "function", "function": function}]}

    def keys_sent_with(self, words):
        """The Authorization header of each request that holds `words`."""
        return [key for key, body in self.requests if words in body]

    @contextmanager
    def stalled(self):
        self.may_answer.clear()
        try:
            yield
        finally:
            self.may_answer.set()


@contextmanager
def serving():
    with Model() as model:
        threading.Thread(target=model.serve_forever, daemon=True).start()
        try:
            yield model
        finally:
            model.shutdown()
