"""A transport to an in-process service, which tests can watch and spoil."""

import httpx2


class Network(httpx2.BaseTransport):
    """`meddle(request, forward)` stands between the device and the service, if it is set."""

    def __init__(self, http):
        self.http, self.seen, self.meddle = http, [], None

    def forward(self, request):
        headers = {name: value for name, value in request.headers.items() if name != "host"}
        target = request.url.raw_path.decode()
        return self.http.request(request.method, target, content=request.read(), headers=headers)

    def handle_request(self, request):
        answer = self.meddle(request, self.forward) if self.meddle else self.forward(request)
        self.seen.append((request.method, request.url.path.split("/")[2], answer.status_code))
        return httpx2.Response(answer.status_code, headers=answer.headers, content=answer.content)

    def go_down(self):
        def refuse(request, _forward):
            raise httpx2.ConnectError("refused", request=request)

        self.meddle = refuse

    def lose_the_next_answer(self):
        def lose(request, forward):
            self.meddle = None
            forward(request)
            raise httpx2.ReadError("reset", request=request)

        self.meddle = lose
