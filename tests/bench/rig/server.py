"""`baton serve`, with a stand-in for Twilio of its own."""

from . import SETTINGS, carrier, processes, wire


class Serve(processes.Process):
    def __init__(self, bench, data):
        self.carrier, self.port, self.connection = carrier.Carrier(), processes.free_port(), None
        self.twilio = wire.Server(self.carrier.answer)
        command = [bench.binaries / "baton", "serve", "--config", SETTINGS, "--data", data]
        command += ["--listen", f"127.0.0.1:{self.port}", "--public-url", carrier.PUBLIC_URL]
        variables = processes.environment(TWILIO_API_BASE_URL=self.twilio.url)
        super().__init__(command, variables, data.with_suffix(".log"))

    def __exit__(self, *error):
        super().__exit__(*error)
        self.twilio.close()

    def post(self, hook):
        if not self.connection:
            self.connection = processes.connect_when_listening(self.port).makefile("rwb")
        self.connection.write(hook.as_http())
        self.connection.flush()
        answer = wire.read(self.connection)
        assert answer and answer.first_line[1].startswith("2"), answer
