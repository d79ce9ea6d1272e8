"""What the service signs for each release, with Ed25519."""


def release_statement(
    *, wearer: str, number: int, stage: str, sensors: str, set_sha256: str, mask_sha256: str | None
) -> bytes:
    """Naming the wearer and a rising number stops a release being replayed, here or elsewhere."""
    lines = ["actiserv release 1", wearer, number, stage, sensors, set_sha256, mask_sha256 or ""]
    return "".join(f"{line}\n" for line in lines).encode()
