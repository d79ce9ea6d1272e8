"""Two wearers share one home, through any order of recording, damage and bad networks."""

from contextlib import suppress
from itertools import count

import httpx2
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from actiserv import OutboxFullError, UnreachableError
from rig.motion import motion

CAPACITY_BYTES = 30_000


def unsent(request, _forward):
    raise httpx2.ConnectError("refused", request=request)


def unanswered(request, forward):
    forward(request)
    raise httpx2.ReadError("reset", request=request)


FATES = {
    "delivered": lambda request, forward: forward(request),
    "delivered twice": lambda request, forward: forward(request) and forward(request),
    "unsent": unsent,
    "unanswered": unanswered,
    "server error": lambda *_: httpx2.Response(500),
    "busy": lambda *_: httpx2.Response(429, headers={"Retry-After": "600"}),
    "sign-in page": lambda *_: httpx2.Response(200, text="Sign in"),
}


class SharedDevice(RuleBasedStateMachine):
    def __init__(self, site, home):
        super().__init__()
        self.site, site.home = site, home
        self.wearers = [site.join(replace=True).wearer for _ in range(2)]
        self.owners, self.unsendable = {}, set()

    def device(self):
        return self.site.reopen(outbox_bytes=CAPACITY_BYTES, patience_s=0)

    def files(self, folder):
        paths = sorted(self.site.home.glob(f"wearers/*/{folder}/*.record"))
        return {path.stem.partition("-")[2]: path for path in paths}

    def stored(self):
        rows = [row for row in self.site.stored() if row["wearer_id"] in self.wearers]
        assert all(row["labels"][0]["activity"] == "walking" for row in rows)
        return sorted((row["key"], row["wearer_id"]) for row in rows)

    @rule(activities=st.lists(st.sampled_from(["walking"] * 3 + ["unlisted"]), max_size=3))
    def record(self, activities):
        device = self.device()
        for activity in activities:
            samples = motion("walking", 3, seed=len(self.owners))
            with suppress(OutboxFullError):
                (key,) = device.record(activity, samples, rate_hz=50, add_activity=False)
                self.owners[key] = device.wearer
                if activity == "unlisted":
                    self.unsendable.add(key)

    @rule(fates=st.lists(st.sampled_from(list(FATES)), max_size=4))
    def sync(self, fates):
        coming = iter(fates)
        self.site.network.meddle = lambda *sent: FATES[next(coming, "delivered")](*sent)
        with suppress(UnreachableError):
            self.device().sync()
        self.site.network.meddle = None

    @rule(which=st.integers(0, 5), where=st.floats(0, 1, exclude_max=True), cut=st.booleans())
    def damage(self, which, where, cut):
        sound = [each for each in self.files("outbox").items() if each[0] not in self.unsendable]
        for key, path in sound[which : which + 1]:
            content = path.read_bytes()
            at = int(where * len(content))
            rest = b"" if cut else bytes([content[at] ^ 1]) + content[at + 1 :]
            path.write_bytes(content[:at] + rest)
            self.unsendable.add(key)

    @rule()
    def retry_set_aside(self):
        self.device().retry_set_aside()

    @rule()
    def change_wearer(self):
        self.wearers.reverse()
        self.site.join(self.site.invite(wearer=self.wearers[-1]), replace=True)

    @invariant()
    def every_record_is_its_wearers_and_stored_once_or_still_on_disk(self):
        stored = self.stored()
        kept = self.files("outbox") | self.files("set-aside")
        assert len(dict(stored)) == len(stored)
        assert {*stored, *((key, path.parents[1].name) for key, path in kept.items())} == {
            *self.owners.items()
        }

    def teardown(self):
        """On a sound network all that can be sent is, and only the rest is set aside."""
        for _ in self.wearers:
            self.sync([])
            self.change_wearer()
        assert (self.files("outbox"), set(self.files("set-aside"))) == ({}, self.unsendable)
        assert self.owners.keys() - self.unsendable <= dict(self.stored()).keys()


def test_every_record_ends_up_stored_once_for_its_wearer_or_set_aside(site, tmp_path):
    homes = (tmp_path / str(number) for number in count())
    run_state_machine_as_test(
        lambda: SharedDevice(site, next(homes)),
        settings=settings(max_examples=15, stateful_step_count=15),
    )
