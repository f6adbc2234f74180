"""Decide how a server is reached: through which proxy, and with which certificates."""

import os
import ssl
import urllib.request
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from agents.llm.endpoint import Endpoint

_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")


class BadEnvironment(ValueError):
    """An environment variable cannot be used. The message starts with its name."""


class Route(NamedTuple):
    """Says how to connect. The roles with one route share their connections."""

    proxy: str | None = None
    certificates: ssl.SSLContext | None = None  # if the environment names some


def route_to(endpoint: Endpoint) -> Route:
    """Read the route from the environment, or raise BadEnvironment. Variables that it does not need may be wrong."""
    proxy = _proxy_for(endpoint)
    uses_tls = any(url.startswith("https:") for url in (endpoint.url, proxy or ""))
    return Route(proxy, _certificates() if uses_tls else None)


def new_http_client(route: Route | None = None) -> Any:
    import openai

    proxy, certificates = route or Route()
    return openai.DefaultAsyncHttpxClient(trust_env=False, proxy=proxy, verify=certificates or True)


def proxy_password(endpoint: Endpoint) -> str | None:
    try:
        return unquote(urlsplit(_proxy_for(endpoint) or "").password or "") or None
    except BadEnvironment:
        return None


def _proxy_for(endpoint: Endpoint) -> str | None:
    """A proxy cannot reach this machine, and must not be shown its key."""
    if endpoint.is_on_this_machine:
        return None
    proxies = {"openai": os.environ.get("OPENAI_PROXY"), **urllib.request.getproxies()}
    url = urlsplit(endpoint.url)
    kind = next((kind for kind in ("openai", url.scheme, "all") if proxies.get(kind)), None)
    if kind is None or urllib.request.proxy_bypass(url.netloc.rpartition("@")[2]):
        return None
    scheme, _, address = str(proxies[kind]).strip().rpartition("://")
    scheme = {"": "http", "socks": "socks5"}.get(scheme.lower(), scheme.lower())
    proxy = f"{scheme}://{address}"
    try:
        is_usable = scheme in _PROXY_SCHEMES and urlsplit(proxy).hostname and urlsplit(proxy).port != 0
    except ValueError:
        is_usable = False
    if not is_usable:  # its value is not shown, since it may hold a password
        raise BadEnvironment(
            f"{kind.upper()}_PROXY: should look like http://host:port or socks5://host:port; "
            f"mend it, or list {endpoint.host} in NO_PROXY"
        )
    return proxy


def _certificates() -> ssl.SSLContext | None:
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        if path := os.environ.get(variable):
            return _loaded(variable, path)
    return None


@cache
def _loaded(variable: str, path: str) -> ssl.SSLContext:
    try:
        if variable == "SSL_CERT_DIR":
            return ssl.create_default_context(capath=path)
        return ssl.create_default_context(cafile=path)
    except OSError as error:
        cause = "holds no certificate" if isinstance(error, ssl.SSLError) else f"cannot be read: {error.strerror}"
        raise BadEnvironment(f"{variable}: {path} {cause}; mend the variable, or unset it") from None
