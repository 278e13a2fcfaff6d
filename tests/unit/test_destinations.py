"""The webhook guard as a pure function. Resolvers are stubs, and nothing here opens a connection."""

from ipaddress import ip_network

import pytest

from kingpost_store.destinations import LOOPBACK, RefusedDestinationError, check_url, checked_addresses, parse

PUBLIC = "93.184.216.34"
INTERNAL = [
    *("127.0.0.1", "127.9.9.9", "0.0.0.0", "10.0.0.1", "172.16.0.1", "192.168.1.1", "100.64.0.1", "169.254.169.254"),
    *("192.0.0.192", "198.18.0.1", "224.0.0.1", "240.0.0.1", "255.255.255.255", "168.63.129.16"),
    *("::", "::1", "fe80::1", "fec0::1", "fd00:ec2::254", "ff02::1", "::10.0.0.1", "::ffff:10.0.0.1"),
    *("64:ff9b::a00:1", "64:ff9b:1::1", "2002:a00:1::", "2001::1"),
]


@pytest.mark.parametrize("address", INTERNAL)
def test_an_internal_address_is_refused_by_name_and_as_a_literal(address):
    with pytest.raises(RefusedDestinationError, match="private"):
        checked_addresses("hooks.example", [], lambda _: [address])
    with pytest.raises(RefusedDestinationError, match="private"):
        check_url(f"http://[{address}]/" if ":" in address else f"http://{address}/", [])


@pytest.mark.parametrize(
    "host", ["localhost", "LOCALHOST.", "a.localhost", "2130706433", "0x7f.1", "0177.0.0.1", "127.1"]
)
def test_other_spellings_of_loopback(host):
    check_url(f"http://{host}:9/", LOOPBACK)
    with pytest.raises(RefusedDestinationError, match="private"):
        check_url(f"http://{host}:9/", [])


def test_a_name_is_resolved_once_and_only_its_permitted_addresses_are_used():
    answers = iter([["10.0.0.1", PUBLIC, "2606:4700::1"], ["127.0.0.1"]])
    assert checked_addresses("hooks.example", [], lambda _: next(answers)) == [PUBLIC, "2606:4700::1"]
    assert next(answers) == ["127.0.0.1"]


def test_the_setting_opens_only_its_networks():
    allowed = [ip_network("10.1.0.0/16")]
    assert checked_addresses("hooks.example", allowed, lambda _: ["10.2.0.1", "10.1.0.1"]) == ["10.1.0.1"]


@pytest.mark.parametrize(
    "url",
    [
        *("", "hooks.example", "file:///etc/hosts", "http://", "http://a:0", "http://a:99999", "http://[::1"),
        *(
            "http://user:pw@a.example",
            "http://a.example\\@b",
            "http://a.example/\r\nX: 1",
            "http://é.example",
            "http://a..b",
        ),
    ],
)
def test_malformed_urls(url):
    with pytest.raises(RefusedDestinationError, match="the URL"):
        check_url(url, [])


def test_a_url_is_taken_apart_for_the_request():
    assert parse("https://Hooks.example?a=1#b") == (True, "hooks.example", 443, "Hooks.example", "/?a=1")
    assert parse("http://[2606:4700::1]:81/x") == (False, "2606:4700::1", 81, "[2606:4700::1]:81", "/x")
