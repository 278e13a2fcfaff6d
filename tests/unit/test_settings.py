import re
from pathlib import Path

import pytest

from kingpost_store.broker import Broker
from kingpost_store.database import Database
from kingpost_store.settings import Settings, SetupError, variable_name


def test_lists_empty_values_and_case():
    given = {"CORS_ORIGINS": "https://A.example/, http://b:3000", "RETENTION_DAYS": "", "LOG_LEVEL": "DEBUG"}
    settings = Settings.from_environment({f"KINGPOST_{name}": value for name, value in given.items()})
    assert settings.cors_origins == ("https://a.example", "http://b:3000")
    assert (settings.retention_days, settings.log_level) == (None, "debug")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_nodes", "many"),
        ("lease_seconds", "nan"),
        ("cors_origins", "a.example"),
        ("webhook_allowed_networks", "lan"),
    ],
)
def test_a_wrong_value_is_named(name, value):
    with pytest.raises(SetupError, match=variable_name(name)):
        Settings.from_environment({variable_name(name): value})


def test_a_misspelt_name_is_pointed_out(caplog):
    Settings.from_environment({"KINGPOST_MAX_NODE": "5"})
    assert "did you mean KINGPOST_MAX_NODES?" in caplog.text


@pytest.mark.parametrize(
    "url",
    [
        "",
        "sqlite://",
        "mysql://u:secret@h/d",
        *(f"postgres://u:secret@h/d?{option}" for option in ("sslmode=x", "x=1")),
    ],
)
def test_a_wrong_database_url_is_refused_without_showing_its_password(url):
    with pytest.raises(SetupError) as refusal:
        Database(url)
    assert "secret" not in refusal.value.detail


def test_every_setting_is_documented_with_its_default():
    page = (Path(__file__).parents[2] / "docs/guides/operations.md").read_text()
    documented = dict(re.findall(r"^\| `(KINGPOST_\w+)` \| ([^|]*) \|", page, re.MULTILINE))
    assert set(documented) == set(map(variable_name, Settings.model_fields))
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int | float):
            assert float(documented[variable_name(name)].split()[0].replace(",", "")) == field.default, name


@pytest.mark.parametrize("ending", ["/5?foo=1", "/abc"])
def test_a_redis_url_is_checked_at_once(ending):
    with pytest.raises(SetupError, match="KINGPOST_REDIS_URL cannot be read"):
        Broker(f"redis://127.0.0.1:1{ending}")
