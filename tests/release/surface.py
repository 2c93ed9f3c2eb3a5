"""Describes what a Kopis offers, as plain data. The same code describes a release and today's source."""

import enum
import importlib
import inspect
import re
import typing

from tests.release import inside

# The modules that the manual calls public, with their names, or `None` for those of `__all__`.
MODULES = {
    **dict.fromkeys(
        f"kopis.{name}"
        for name in (
            *("tables", "field.controller", "field.ddts", "field.devices", "field.service"),
            *("ports.audio", "ports.dmr", "ports.http", "ports.lookups", "ports.relay", "ports.serial"),
            *("ports.smpp", "ports.transmitter"),
            *("protocols.aml", "protocols.ars", "protocols.ars.logbook", "protocols.ars.scene"),
            *("protocols.audio", "protocols.cap", "protocols.ddts", "protocols.dmr", "protocols.jsvv"),
            *("protocols.jsvv.layer1", "protocols.jsvv.layer2", "protocols.jsvv.service", "protocols.mlp"),
            *("protocols.pocsag", "protocols.selcall", "protocols.smpp", "protocols.sms"),
        )
    ),
    "kopis.field.controller.pager": ["pages_on"],
}
_SPECIAL = {"__call__", "__enter__", "__aenter__", "__iter__", "__aiter__", "__len__", "__getitem__"}
LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def python_names():
    found = {}
    for path, names in MODULES.items():
        module = importlib.import_module(path)
        for name in names or getattr(module, "__all__", None) or _defined_in(module):
            found[f"{path}.{name}"] = _described(thing := getattr(module, name))
            if inspect.isclass(thing):
                found |= {f"{path}.{name}.{member}": what for member, what in _members(thing)}
    return found


def _defined_in(module):
    own = (name for name, thing in vars(module).items() if _home(thing) == module.__name__ or name.isupper())
    return [name for name in own if not name.startswith("_")]


def _home(thing):
    return getattr(thing, "__module__", None) or ""


def _members(kind):
    if issubclass(kind, enum.Enum):
        for name, member in kind.__members__.items():
            yield name, {"value": member.value} if isinstance(member.value, int | str) else {}
    for base in reversed([base for base in kind.__mro__ if _home(base).startswith("kopis.")]):
        for name in (*inspect.get_annotations(base), *vars(base)):
            is_member = issubclass(kind, enum.Enum) and name in kind.__members__
            if (not name.startswith("_") or name in _SPECIAL) and not is_member:
                member = getattr(kind, name, None)
                yield name, _described(member) if inspect.isroutine(member) else {}


def _described(thing):
    if not _home(thing).startswith("kopis.") or not (inspect.isclass(thing) or inspect.isroutine(thing)):
        return {}
    if inspect.isclass(thing):
        described = {"bases": [base.__name__ for base in thing.__mro__[1:-1] if base.__name__[0] != "_"]}
        if issubclass(thing, enum.Enum) or not inspect.isfunction(thing.__init__):
            return described
    else:
        described = {"async": inspect.iscoroutinefunction(thing)}
    arguments = inspect.signature(thing).parameters.values()
    return described | {"arguments": [[one.name, one.kind.name, _is_needed(one)] for one in arguments]}


def _is_needed(argument):
    return argument.default is argument.empty and not argument.kind.name.startswith("VAR_")


def commands(command=inside.COMMAND, path="kopis"):
    """Each command, each of its arguments by position, and each spelling of each option."""
    found = {path: {}}
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        names = [f"#{arguments.index(one) + 1}"] if one in arguments else [*one.opts, *one.secondary_opts]
        found |= {f"{path} > {name}": _option(one) for name in names}
    for name, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{path} {name}")
    return found


def _option(option):
    takes = "nothing" if getattr(option, "is_flag", False) else "a value"
    described = {"required": option.required, "types": [takes]}
    if option.nargs == -1 or option.multiple:
        described["types"].append("several")
    if choices := _choices_of(option.type_descriptor.annotation):
        described["enum"] = choices
    if option.default is not None and not callable(option.default):
        described["default"] = str(getattr(option.default, "value", option.default))
    limits = {"minimum": getattr(option, "min", None), "maximum": getattr(option, "max", None)}
    return described | {name: limit for name, limit in limits.items() if limit is not None}


def _choices_of(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, enum.Enum):
        return [str(member.value) for member in annotation]
    if typing.get_origin(annotation) is typing.Literal:
        return list(map(str, typing.get_args(annotation)))
    return [choice for inner in typing.get_args(annotation) for choice in _choices_of(inner)]


def imports():
    found = {}
    for kind, (formats, columns) in inside.imports().items():
        found[kind] = {"types": list(formats)}
        for column in columns:
            headers = [column.czech, *column.aliases]
            found[f"{kind} > {column.name}"] = {"required": column.required, "types": headers}
    return found


def routes(openapi):
    """What each route takes, and what it answers."""
    taken, answered = {}, {}
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {re.sub(r'{[^}]+}', '{}', path)}"
            taken[route] = {}
            for one in operation.get("parameters", []):
                if one["in"] != "path":
                    place = f"{route} > ?{one['name']}"
                    taken |= fields(one["schema"], place, openapi, required=one.get("required", False))
            body = operation.get("requestBody", {})
            for media, content in body.get("content", {}).items():
                is_needed = body.get("required", False)
                taken |= fields(content.get("schema", {}), f"{route} > {media}", openapi, required=is_needed)
            for status, response in operation["responses"].items():
                answered[f"{route} > {status}"] = {}
                for media, content in response.get("content", {}).items():
                    answered |= fields(content.get("schema", {}), f"{route} > {status} > {media}", openapi)
    return taken, answered


def fields(schema, place, root=None, *, required=False):
    """A JSON schema as a flat table of places, such as `kopis.toml > smpp > [] > port`."""
    root = root or schema
    forms = list(_forms(schema, root))
    described = {"required": required, "types": sorted({form.get("type", "anything") for form in forms})}
    found = {place: described}
    if "default" in schema:
        described["default"] = schema["default"]
    forms = [form for form in forms if form.get("type") != "null"]
    if forms and all("enum" in form or "const" in form for form in forms):
        described["enum"] = [value for form in forms for value in form.get("enum") or [form["const"]]]
    for form in forms:
        described |= {name: form[name] for name in (*LOWER, *UPPER, "pattern") if name in form}
        for name, inner in form.get("properties", {}).items():
            found |= fields(inner, f"{place} > {name}", root, required=name in form.get("required", ()))
        for key, step in (("items", "[]"), ("additionalProperties", "*")):
            if isinstance(form.get(key), dict):
                found |= fields(form[key], f"{place} > {step}", root)
    return found


def _forms(schema, root):
    if "$ref" in schema:
        target = root
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from _forms(target, root)
    elif others := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        for other in others:
            yield from _forms(other, root)
    else:
        yield schema


def metrics(exposition):
    """Each metric's type, and the labels of its samples."""
    found = {name: {"type": kind} for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", exposition, re.M)}
    for name, labels in re.findall(r"^(\w+)\{(.*)\} ", exposition, re.M):
        found[f"{name} labels"] = dict.fromkeys(re.findall(r'(\w+)="[^"]*"', labels), True)
    return found
