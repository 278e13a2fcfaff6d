"""Finds what an OpenAPI document has lost since an earlier one. Additions and changes of prose are not losses."""

import math
import re

METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
# Pydantic's own spellings reach the document for some fields.
ALIASES = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
# Whether one value of these allows all that another does cannot be told, so they may only stay or go.
CONSTRAINTS = ("pattern", "format", "multipleOf", "uniqueItems", "prefixItems", "allOf", "not")


def losses(old, new):
    """Return a sentence for each promise of the document `old` that `new` breaks."""
    comparison = Comparison(old, new)
    found = []
    for section in ("paths", "webhooks"):
        for path, item in old.get(section, {}).items():
            for method in filter(item.get, METHODS):
                operation = new.get(section, {}).get(path, {}).get(method)
                where = f"{method.upper()} {path}"
                found += comparison.operation(item[method], operation, where, is_request=section == "paths")
    return found + list(comparison.components())


class Comparison:
    """`is_request` says that callers write the value, and is false where the service does."""

    def __init__(self, old, new):
        self.old, self.new = (document.get("components", {}).get("schemas", {}) for document in (old, new))
        self.in_requests = self._reachable([each.get("requestBody") for each in _operations(old)])

    def components(self):
        """A component that requests use is judged as a request: a response holds it only as it was sent."""
        for name, schema in self.old.items():
            if name in self.new:
                yield from self.schema(schema, self.new[name], name, name in self.in_requests)
            else:
                yield f"{name}: the component is gone"

    def operation(self, old, new, where, is_request):
        if new is None:
            yield f"{where}: the operation is gone"
            return
        if old.get("operationId") != new.get("operationId"):
            yield f"{where}: the operationId changed"
        if not set(old.get("tags", ())) <= set(new.get("tags", ())):
            yield f"{where}: a tag is gone"
        if new.get("security") and any(way not in new["security"] for way in old.get("security") or [{}]):
            yield f"{where}: the security changed"
        yield from self._parameters(old.get("parameters", ()), new.get("parameters", ()), where)
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if is_request and new_body.get("required") and not old_body.get("required"):
            yield f"{where}: the body is newly required"
        yield from self._content(old_body, new_body, f"{where} body", is_request)
        for status, response in old["responses"].items():
            if status not in new["responses"]:
                yield f"{where}: the response {status} is gone"
                continue
            for header in response.get("headers", {}).keys() - new["responses"][status].get("headers", {}).keys():
                yield f"{where} {status}: the header {header} is gone"
            yield from self._content(response, new["responses"][status], f"{where} {status}", not is_request)

    def schema(self, old, new, where, is_request):
        if "default" in old and old["default"] != new.get("default"):
            yield f"{where}: the default changed"
        old_choices, new_choices = _alternatives(old), _alternatives(new)
        for choice in old_choices:
            # Each old alternative must survive as one of the new ones. The nearest says what it lost.
            alike = [other for other in new_choices if _kind(other) == _kind(choice)]
            tries = [list(self._alternative(choice, other, where, is_request)) for other in alike]
            yield from min(tries, key=len, default=[f"{where}: the type changed"])
        old_types = self._types(old_choices, self.old)
        if not is_request and None not in old_types and self._types(new_choices, self.new) - old_types:
            yield f"{where}: the response may have a new type"

    def _parameters(self, old, new, where):
        old, new = ({(each["in"], each["name"]): each for each in listed} for listed in (old, new))
        for key, parameter in old.items():
            if key in new:
                yield from self.schema(parameter["schema"], new[key]["schema"], f"{where} {key[1]}", is_request=True)
            else:
                yield f"{where}: the parameter {key[1]} is gone"
        for key, parameter in new.items():
            if parameter.get("required") and not old.get(key, {}).get("required"):
                yield f"{where}: the parameter {key[1]} is newly required"

    def _content(self, old, new, where, is_request):
        for media_type, described in old.get("content", {}).items():
            if media_type in new.get("content", {}):
                schema = new["content"][media_type].get("schema", {})
                yield from self.schema(described.get("schema", {}), schema, where, is_request)
            else:
                yield f"{where}: the media type {media_type} is gone"

    def _alternative(self, old, new, where, is_request):
        for keyword in LOWER_BOUNDS:
            if new.get(keyword, -math.inf) > old.get(keyword, -math.inf):
                yield f"{where}: {keyword} is tighter"
        for keyword in UPPER_BOUNDS:
            if new.get(keyword, math.inf) < old.get(keyword, math.inf):
                yield f"{where}: {keyword} is tighter"
        for keyword in CONSTRAINTS:
            if keyword in new and new[keyword] != old.get(keyword):
                yield f"{where}: {keyword} changed"
        if "enum" in new and ("enum" not in old or any(value not in new["enum"] for value in old["enum"])):
            yield f"{where}: an enum value is gone"
        for keyword in ("items", "additionalProperties", "propertyNames"):
            before, after = old.get(keyword, True), new.get(keyword, True)
            if before is False or before == after:
                continue
            if after is False or (before is True and after is not True):
                yield f"{where}: {keyword} is tighter"
            else:
                yield from self.schema(before, {} if after is True else after, f"{where}/*", is_request)
        yield from self._properties(old, new, where, is_request)

    def _properties(self, old, new, where, is_request):
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(schema, new["properties"][name], f"{where}/{name}", is_request)
            else:
                yield f"{where}: the property {name} is gone"
        before, after = set(old.get("required", ())), set(new.get("required", ()))
        if is_request:
            yield from (f"{where}: {name} is newly required" for name in sorted(after - before))
        else:
            yield from (f"{where}: {name} is no longer required" for name in sorted(before - after))

    def _types(self, choices, components):
        """Return the JSON types that the alternatives allow. None stands for any."""
        types = set()
        for choice in choices:
            if "$ref" in choice:
                types |= self._types(_alternatives(components.get(_name(choice["$ref"]), {})), components)
            else:
                types.add(choice.get("type"))
        return types

    def _reachable(self, start):
        """Return the names of the old components that `start` refers to, however indirectly."""
        found, pending = set(), [start]
        while pending:
            names = set(re.findall(r"#/components/schemas/([\w.-]+)", repr(pending.pop()))) - found
            found |= names
            pending += [self.old[name] for name in names]
        return found


def _operations(document):
    return [item[method] for item in document["paths"].values() for method in filter(item.get, METHODS)]


def _kind(schema):
    return schema.get("$ref"), schema.get("type")


def _name(reference):
    return reference.rpartition("/")[2]


def _alternatives(schema):
    """Flatten `anyOf` and `oneOf`, giving each alternative the keywords that stand beside them."""
    own = {ALIASES.get(keyword, keyword): value for keyword, value in schema.items()}
    if "const" in own:
        own["enum"] = [own.pop("const")]
    choices = own.pop("anyOf", None) or own.pop("oneOf", None)
    if not choices:
        return [own]
    return [own | each for choice in choices for each in _alternatives(choice)]
