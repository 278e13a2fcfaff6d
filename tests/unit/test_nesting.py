import json

from hypothesis import given, settings
from hypothesis import strategies as st

from kingpost_service.http.nesting import is_nested_deeper

TEXT = st.text('[]{}"\\a≛', max_size=6)
DOCUMENTS = st.recursive(TEXT, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3))


def depth(value):
    if isinstance(value, str):
        return 0
    return 1 + max(map(depth, value.values() if isinstance(value, dict) else value), default=0)


@settings(derandomize=True, database=None, deadline=None)
@given(DOCUMENTS, st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_it_agrees_with_a_parser(document, encoding):
    data, levels = json.dumps([document], ensure_ascii=False).encode(encoding), depth([document])
    assert is_nested_deeper(data, levels - 1)
    assert not is_nested_deeper(data, levels)
