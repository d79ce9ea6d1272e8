import pytest
from kombu.exceptions import OperationalError

from actiserv_server.http import tls
from actiserv_server.settings import Settings
from actiserv_workers.runner.celery_app import CeleryBroker
from rig.processes import free_port
from rig.servers import Redis, own


def test_a_redis_over_tls_must_show_a_trusted_certificate(tmp_path):
    port, pair = free_port(), tls.issue(tmp_path, "localhost", "127.0.0.1")
    flags = ["--tls-port", port, "--tls-cert-file", pair, "--tls-key-file", pair]
    url = f"rediss://localhost:{port}"
    with own(Redis, [*flags, "--tls-auth-clients", "no"]):
        # kombu pools its connections by address, whatever their options.
        for unchecked in (f"{url}/0", f"{url}/1?ssl_check_hostname=true"):
            with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
                CeleryBroker(Settings(broker_url=unchecked)).publish("personal", 1)
        trusting = f"{url}/2?ssl_ca_certs={tls.authority_path(tmp_path)}"
        broker = CeleryBroker(Settings(broker_url=trusting))
        broker.publish("personal", 1)
        assert broker.backlog("personal") == 1
