"""Work out where a request goes, from an address as people paste it."""

import ipaddress
import re
import socket
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from agents.llm import credentials
from agents.llm.settings import ModelSettings

_OPENAI = "https://api.openai.com/v1"
_AZURE_HOSTS = (".azure.com", ".azure.us", ".azure.cn")
_LOCAL_HOSTS = (".localhost", ".local", ".internal", ".lan", ".home.arpa")
_DEPLOYMENT = re.compile(r"(?P<root>.*?)(?:/openai(?:/deployments(?:/(?P<name>[^/]+))?)?)?")


class Endpoint(NamedTuple):
    """Holds an address without /chat/completions, and the query that every request carries."""

    url: str
    query: dict[str, str]
    api_version: str | None = None  # for Azure's dated API, whose `url` is the resource's
    deployment: str | None = None  # if the address names one

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def is_openai_or_azure(self) -> bool:
        """This is true if OpenAI or Azure runs the server."""
        return bool(self.api_version) or self.host.endswith((".openai.com", *_AZURE_HOSTS))

    @property
    def is_on_this_machine(self) -> bool:
        try:
            address = ipaddress.ip_address(self.host)
        except ValueError:
            name = self.host.rstrip(".")
            return name in ("localhost", socket.gethostname().lower()) or name.endswith(".localhost")
        return address.is_loopback or address.is_unspecified

    @property
    def is_local(self) -> bool:
        """This is true if the server is on this machine, or in a private network."""
        try:
            is_private = not ipaddress.ip_address(self.host).is_global
        except ValueError:
            is_private = "." not in self.host or self.host.endswith(_LOCAL_HOSTS)
        return is_private and not self.api_version


def endpoint_of(settings: ModelSettings) -> Endpoint:
    parts = urlsplit(credentials.base_url(settings) or _OPENAI)
    origin = f"{parts.scheme}://{parts.netloc}"
    query = dict(parse_qsl(parts.query, keep_blank_values=True))
    path = re.sub(r"(?:/chat/completions|/responses)?/*$", "", parts.path, count=1)
    is_azure = (parts.hostname or "").endswith(_AZURE_HOSTS) and path in ("", "/openai")
    pasted = query.get("api-version") if is_azure or "/openai/deployments/" in path else None
    version = settings.api_version or pasted
    if path.endswith("/openai/v1"):  # which takes no dated version
        if version in ("v1", "preview"):
            query["api-version"] = version
        return Endpoint(origin + path, query)
    if version and (found := _DEPLOYMENT.fullmatch(path)):
        query.pop("api-version", None)
        return Endpoint(origin + found["root"], query, version, found["name"])
    return Endpoint(origin + ("/openai/v1" if is_azure else path), query)
