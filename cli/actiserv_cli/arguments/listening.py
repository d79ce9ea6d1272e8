"""The options that say where a service listens."""

import click

host_option = click.option(
    "--host",
    default="127.0.0.1",
    envvar="ACTISERV_HOST",
    show_default=True,
    show_envvar=True,
    help="The address to listen on; 0.0.0.0 lets other machines in.",
)
https_option = click.option(
    "--https",
    "https_name",
    metavar="NAME",
    envvar="ACTISERV_HTTPS",
    show_envvar=True,
    help="Serve HTTPS, as phones need, for this machine's name or IP address on their network.",
)
