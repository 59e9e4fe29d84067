"""The embedded broker: rumqttd, in a child process."""

from typing import Any

from gazestream.bus.child import Child
from gazestream.bus.codec import MAX_PAYLOAD_MB
from gazestream.bus.ports import comes_up, holder, is_free, next_to
from gazestream.model.errors import GazestreamError
from gazestream.model.mqtt_settings import MqttSettings


def start_broker(settings: MqttSettings) -> Child:
    """It listens a moment later."""
    port = settings.port
    if not is_free(port, str(settings.host)):
        raise GazestreamError(
            f"Port {port} is taken by {holder(port)}, so the embedded broker cannot start.\n"
            f"  If that is an MQTT broker, use it:  --set mqtt.url=mqtt://127.0.0.1:{port}\n"
            f"  Otherwise end it, or move aside:    --set mqtt.port={next_to(port)}"
        )
    return Child("gazestream.bus.broker_process", _config(settings))


def wait_for_broker(broker: Child, settings: MqttSettings) -> None:
    address = settings.address
    if not comes_up(address.port, address.host, lambda: broker.alive):
        raise GazestreamError(
            "The embedded broker did not start. Run gazestream doctor, or use another broker with "
            "--set mqtt.url=mqtt://host:1883."
        )


def _config(settings: MqttSettings) -> dict[str, Any]:
    address = settings.address
    connections: dict[str, Any] = {
        "connection_timeout_ms": 5000,
        "max_payload_size": (MAX_PAYLOAD_MB + 1) * 2**20,
        "max_inflight_count": 100,
        "dynamic_filters": True,
    }
    if address.password:
        connections["auth"] = {address.username: address.password}
    listener = {
        "name": "mqtt",
        "listen": f"{settings.host}:{settings.port}",
        "next_connection_delay_ms": 0,
        "connections": connections,
    }
    # Each filter has a log of this size. A subscriber that falls further behind skips ahead.
    router = {
        "max_connections": 1000,
        "max_outgoing_packet_count": 200,
        "max_segment_size": 256 * 1024,
        "max_segment_count": 8,
    }
    return {"id": 0, "router": router, "v4": {"1": listener}}
