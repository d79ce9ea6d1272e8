"""The figures of docs/device.md."""
