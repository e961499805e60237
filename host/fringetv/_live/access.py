"""Who may talk to the server.

A browser lets any page send requests to this machine, so listening on loopback is not enough. Three rules hold:

1. On any other address, every request carries the token.
2. Without a token, the Host header names loopback. A page whose own name was rebound to 127.0.0.1 fails this.
3. What a browser says about the page behind a request (Origin, Sec-Fetch-Site) must name ours. Following a link to
   the view is the one exception. Frames travel only by WebSocket and POST, on which every browser sends Origin.
"""

import hmac
import ipaddress
import re
import secrets

from aiohttp import web


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def token_for(address: str) -> str | None:
    return None if is_loopback(address) else secrets.token_urlsafe(18)


def check(request: web.Request, token: str | None) -> None:
    """Raise the refusal, if there is one."""
    headers = request.headers
    host = headers.get("Host", "")
    if token is not None:
        given = request.query.get("token") or headers.get("Authorization", "").removeprefix("Bearer ")
        if not (given.isascii() and hmac.compare_digest(given, token)):
            advice = "open the address that fringetv printed, with its token\n"
            raise web.HTTPUnauthorized(text=advice, headers={"WWW-Authenticate": "Bearer"})
    elif not is_loopback(re.sub(r":\d+$", "", host).strip("[]")):  # any port will do: an SSH tunnel changes it
        raise web.HTTPForbidden(text="this server answers only to localhost and loopback addresses\n")
    followed_link = (request.method, request.path, headers.get("Sec-Fetch-Dest")) == ("GET", "/", "document")
    own_site = followed_link or headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    if not own_site or headers.get("Origin") not in (None, f"http://{host}", f"https://{host}"):
        raise web.HTTPForbidden(text="other web pages may not use this server\n")
