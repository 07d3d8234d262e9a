"""Just enough of a browser to sign in: it keeps cookies, and sends them back."""

import json
from http.cookies import SimpleCookie

from rig.local import fetch

PASSWORD = "seven gravel lanterns hum"


class Browser:
    def __init__(self, url):
        self.url, self.cookies = url, SimpleCookie()

    def request(self, method, path, body=None, headers=None):
        """The status and the JSON."""
        live = "; ".join(f"{name}={it.value}" for name, it in self.cookies.items() if it.value)
        headers = ({"Cookie": live} if live else {}) | (headers or {})
        with fetch(self.url + path, method, body, headers) as response:
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            text = response.read()
            return response.status, json.loads(text) if text else None

    def call(self, method, path, body=None):
        """As the console does, with the token against CSRF. It must succeed."""
        token = {"X-CSRF-Token": self.cookies["baton_csrf"].value}
        status, answer = self.request(method, path, body, token)
        assert status < 300, f"{method} {path} answered {status}: {answer}"
        return answer

    def accept(self, link):
        invitation = {"token": link.strip().partition("token=")[2], "password": PASSWORD, "name": "Owner"}
        status, session = self.request("POST", "/auth/register", invitation)
        assert status == 201, session
        return session
