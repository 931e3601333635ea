"""Holds answers against the OpenAPI document."""
import json

from jsonschema import Draft202012Validator

from support.paths import ROOT

DOCUMENT = json.loads((ROOT / "web/openapi.json").read_text())


def closed(node):
    """Clients must accept new fields, but here one that is not described is a fault."""
    if isinstance(node, list):
        return list(map(closed, node))
    if not isinstance(node, dict):
        return node
    return {**({"additionalProperties": False} if "properties" in node else {}),
            **{key: closed(value) for key, value in node.items()}}


def validate(value, schema):
    Draft202012Validator(closed({**schema, "components": DOCUMENT["components"]})).validate(value)
